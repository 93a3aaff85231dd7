using MicrogridEngine.Common;

namespace MicrogridEngine.Series;

/// <summary>The cells of one column.</summary>
/// <param name="Name">Its heading.</param>
/// <param name="Values">A value per row: a number, <see cref="Missing"/> or <see cref="Bad"/>.</param>
/// <param name="IsComplete">Whether every value is known to be a number.</param>
internal sealed record ColumnCells(string Name, ReadOnlyMemory<double> Values, bool IsComplete)
{
    /// <summary>A cell that is empty or says so, and is a gap.</summary>
    public const double Missing = double.NaN;

    /// <summary>A cell that holds something other than a number, and is an error.</summary>
    public const double Bad = double.PositiveInfinity;

    /// <summary>What the first cells that are not numbers hold, by row, for messages.</summary>
    public IReadOnlyDictionary<int, string>? Texts { get; init; }

    /// <summary>The error to report when the column is used, if its decimal mark cannot be told.</summary>
    public string? Ambiguity { get; init; }

    /// <summary>What anyone who uses it should know.</summary>
    public string? Warning { get; init; }

    /// <summary>
    /// The unit that its file states. Columns built in code have none, since a name may outlive a conversion.
    /// </summary>
    public EnergyUnit? Unit { get; init; }

    public static ColumnCells Of(string name, double[] values) =>
        new(name, values, Array.TrueForAll(values, double.IsFinite));

    public bool HoldsNumber() => Values.Span.ContainsAnyExcept(Missing, Bad);

    public ColumnCells Select(List<int> rows) =>
        this with
        {
            Values = rows.Select(row => Values.Span[row]).ToArray(),
            Texts = Texts is null
                ? null
                : rows.Index()
                    .Where(row => Texts.ContainsKey(row.Item))
                    .ToDictionary(row => row.Index, row => Texts[row.Item]),
        };

    /// <summary>Says where a cell that is not a number is, and what it holds.</summary>
    public string DescribeCell(string file, int? line, Timestamp time, int row) =>
        $"{file}: {(line is null ? "" : $"line {line}: ")}column {Wording.Quoted(Name)} at {time} "
        + (
            Texts?.GetValueOrDefault(row) is { } text ? $"holds '{text}', which is not a finite number"
            : line is not null && double.IsNaN(Values.Span[row]) ? "is empty"
            : "is not a finite number"
        );
}
