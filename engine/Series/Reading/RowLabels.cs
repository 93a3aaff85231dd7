using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>
/// Follows a column of text, such as a sensor's name, by which one table may hold several series over the same times.
/// </summary>
internal sealed class RowLabels(int column)
{
    private const int MostColumns = 6;

    private readonly Dictionary<string, List<int>> rowsByLabel = [];
    private int count;

    /// <summary>The labels in each of the first few columns of a row that hold words.</summary>
    public static RowLabels[] Of(TableRow first, TimeColumns time) =>
        [
            .. Enumerable
                .Range(0, first.Width)
                .Where(column =>
                    first[column] is [var letter, ..] cell
                    && char.IsLetter(letter)
                    && !time.Uses(column)
                    && !NumberText.IsMissing(cell)
                    && !TimeText.TryParse(cell, out _)
                )
                .Take(MostColumns)
                .Select(column => new RowLabels(column)),
        ];

    public void Add(TableRow row)
    {
        if (rowsByLabel.Count > Sizes.MostBlocks)
        {
            return;
        }

        Dictionary<string, List<int>>.AlternateLookup<ReadOnlySpan<char>> lookup = rowsByLabel.GetAlternateLookup<
            ReadOnlySpan<char>
        >();
        (lookup.TryGetValue(row[column], out List<int>? rows) ? rows : lookup[row[column]] = []).Add(count++);
    }

    /// <summary>
    /// A set of rows for each label, if that is what it takes to put the times in order; or else null.
    /// </summary>
    public List<SeriesRows>? Split(SeriesRows rows)
    {
        if (
            rowsByLabel.Count is < 2 or > Sizes.MostBlocks
            || rowsByLabel.Values.Any(part => part.Count < 2)
            || rows.EarliestFirst().IsInOrder()
        )
        {
            return null;
        }

        List<SeriesRows> parts =
        [
            .. rowsByLabel.Select(label =>
                rows.Select(label.Value).EarliestFirst() with
                {
                    Title = Wording.Quoted(label.Key),
                }
            ),
        ];
        return parts.TrueForAll(part => part.IsInOrder()) ? parts : null;
    }
}
