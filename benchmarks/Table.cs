namespace MicrogridEngine.Benchmarks;

/// <summary>A Markdown table, printed a row at a time since a row can take minutes.</summary>
internal static class Table
{
    public static void Begin(params string[] headings)
    {
        Row(headings);
        Console.WriteLine($"|{string.Concat(headings.Select(_ => "---|"))}");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
