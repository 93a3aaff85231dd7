using System.Globalization;

namespace MicrogridEngine.Tables;

/// <summary>
/// Reads rows that are held in memory as numbers, times and text, by writing each as a plain file would.
/// </summary>
internal sealed class TypedReader(string file, string format, int rows, Func<int, TypedRow> rowAt) : TableReader(file)
{
    private int next;
    private object?[] values = [];
    private string?[] texts = [];

    public override string Format => format;

    public override ReadOnlySpan<char> this[int column] =>
        (uint)column < (uint)Width ? texts[column] ??= Write(values[column]) : [];

    public override bool IsStoredAsNumber(int column) => (uint)column < (uint)Width && values[column] is not string;

    public override FailedFormula? FailureAt(int column) => values.ElementAtOrDefault(column) as FailedFormula;

    public override long EstimateRows() => rows;

    protected override int Advance()
    {
        if (next == rows)
        {
            return -1;
        }

        (Sheet, Line, values) = rowAt(next++);
        texts = new string?[values.Length];
        return values.Length;
    }

    protected override void Restart() => next = 0;

    private static string Write(object? value) =>
        value switch
        {
            DateTime time => time.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture)
                + (time.Kind == DateTimeKind.Utc ? "Z" : ""),
            DateTimeOffset time => time.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture),
            FailedFormula formula => formula.Text,
            TimeSpan clock => string.Create(
                CultureInfo.InvariantCulture,
                $"{(long)clock.TotalHours:00}:{clock.Minutes:00}:{clock.Seconds:00}"
            ),
            bool flag => flag ? "1" : "0",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!.Trim(),
        };
}

/// <summary>The cells of a row, and where it is.</summary>
internal readonly record struct TypedRow(int Sheet, int Line, object?[] Values);
