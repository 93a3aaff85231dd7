using Spectre.Console;

namespace MicrogridEngine.Cli;

/// <summary>
/// Tables and the progress bar. Only this class names Spectre.Console, so a run that draws neither never loads it.
/// </summary>
internal static class Widgets
{
    private const int UnwrappedWidth = 1000;

    /// <summary>
    /// Cells are plain text, never markup. Columns from <paramref name="textColumns"/> on are numbers.
    /// </summary>
    public static void PrintTable(
        this Terminal terminal,
        string[] headings,
        IEnumerable<string[]> rows,
        int textColumns = 1
    )
    {
        Table table = new() { Border = TableBorder.Simple };
        foreach ((int column, string heading) in headings.Index())
        {
            table.AddColumn(
                new TableColumn(new Text(Wording.Inert(heading), new Style(decoration: Decoration.Bold)))
                {
                    Alignment = column < textColumns ? Justify.Left : Justify.Right,
                }
            );
        }

        foreach (string[] row in rows)
        {
            table.AddRow(row.Select(cell => new Text(Wording.Inert(cell))));
        }

        bool watched = terminal.Output == Console.Out && !Console.IsOutputRedirected;
        IAnsiConsole console = ConsoleOn(terminal.Output, watched);
        if (!watched)
        {
            console.Profile.Width = UnwrappedWidth;
        }

        console.Write(table);
    }

    /// <summary>
    /// Runs work that calls back with the number of its steps that are done, under a bar with the time left.
    /// </summary>
    public static T WithProgressBar<T>(this Terminal terminal, string label, int steps, Func<Action<int>, T> work) =>
        ConsoleOn(terminal.Errors, watched: true)
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new RemainingTimeColumn()
            )
            .Start(progress =>
            {
                ProgressTask task = progress.AddTask(Markup.Escape(Wording.Inert(label)), maxValue: steps);
                return work(done => task.Value = done);
            });

    private static IAnsiConsole ConsoleOn(TextWriter writer, bool watched) =>
        AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(writer),
                Ansi = watched ? AnsiSupport.Detect : AnsiSupport.No,
                ColorSystem = watched ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
                Interactive = watched ? InteractionSupport.Yes : InteractionSupport.No,

                // Left on, this would force escape codes into a redirected stream on build servers.
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
}
