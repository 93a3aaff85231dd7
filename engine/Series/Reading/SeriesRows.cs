using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace MicrogridEngine.Series;

/// <summary>
/// The rows of a series file with their times as written. They are kept, since a case may later say which zone those
/// are in.
/// </summary>
internal sealed record SeriesRows
{
    public const short NoOffset = short.MinValue;

    public required SeriesFile Settings { get; init; }

    /// <summary>The file's full path, which a change of working folder leaves intact.</summary>
    public string FullPath { get; init; } = "";

    /// <summary>What tells these rows from the file's other blocks.</summary>
    public string Title { get; init; } = "";

    public required ReadOnlyMemory<long> Clocks { get; init; }

    /// <summary>Each row's offset from UTC, or null if none has one.</summary>
    public short[]? OffsetMinutes { get; init; }

    public required ReadOnlyMemory<int> Lines { get; init; }

    public required ImmutableArray<ColumnCells> Columns { get; init; }

    public bool HasYear { get; init; } = true;

    /// <summary>Whether its format is one for typical years.</summary>
    public bool IsTypical { get; init; }

    public bool TimeIsEnd { get; init; }

    /// <summary>Whether the file has a cell for every time of day, even for those that the clocks skip.</summary>
    public bool FillsEveryDay { get; init; }

    /// <summary>The clock that a heading or a title gives to all the rows.</summary>
    public StatedClock? Stated { get; init; }

    public ImmutableArray<string> Notes { get; init; } = [];

    public int Count => Clocks.Length;

    public Timestamp TimeAt(int row) =>
        new(
            new DateTime(Clocks.Span[row]),
            OffsetMinutes?[row] is { } minutes and not NoOffset ? TimeSpan.FromMinutes(minutes) : null
        );

    /// <summary>The ticks of each row: of UTC if it has an offset, or else of the clock.</summary>
    public ReadOnlyMemory<long> Instants() =>
        OffsetMinutes is null ? Clocks : Enumerable.Range(0, Count).Select(row => TimeAt(row).Ticks).ToArray();

    /// <summary>Whether the times rise, but for where the clocks go back.</summary>
    public bool IsInOrder()
    {
        ReadOnlySpan<long> times = Instants().Span;
        for (int row = 1; row < times.Length; row++)
        {
            bool comesThrice = row > 1 && times[row] == times[row - 1] && times[row] == times[row - 2];
            if (comesThrice || (times[row] <= times[row - 1] && !ClockChange.MayGoBack(times[row - 1], times[row])))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The rows, turned round if most of them run from the latest to the earliest.</summary>
    public SeriesRows EarliestFirst() =>
        Trend(Clocks.Span) >= 0
            ? this
            : Select([.. Enumerable.Range(0, Count).Reverse()]) with
            {
                Notes = ["The rows run from the latest to the earliest."],
            };

    public SeriesRows Select(List<int> rows) =>
        this with
        {
            Clocks = rows.Select(row => Clocks.Span[row]).ToArray(),
            OffsetMinutes = OffsetMinutes is null ? null : [.. rows.Select(row => OffsetMinutes[row])],
            Lines = rows.Select(row => Lines.Span[row]).ToArray(),
            Columns = [.. Columns.Select(column => column.Select(rows))],
        };

    public InputException Fault(int row, string cause) => new($"{Settings.Path}: line {Lines.Span[row]}: {cause}.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Trend(ReadOnlySpan<long> times)
    {
        int trend = 0;
        for (int row = 1; row < times.Length; row++)
        {
            trend += Math.Sign(times[row] - times[row - 1]);
        }

        return trend;
    }
}
