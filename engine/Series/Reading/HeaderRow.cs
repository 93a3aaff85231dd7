using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>Picks the row of names out of the titles, device models and units that may stand above a series.</summary>
internal static class HeaderRow
{
    private const int TallestHeader = 8;

    /// <summary>What a number or a unit adds to a row's score, where a name adds 1.</summary>
    private const double WeakSign = 0.4;

    /// <summary>
    /// Of the unbroken stack of rows that ends at <paramref name="last"/>, the one with the most names; in a tie, the
    /// lowest.
    /// </summary>
    public static KeptRow Choose(List<KeptRow> rows, int last, TimeColumns time, int width)
    {
        (KeptRow best, double most) = (rows[last], -1);
        for (int index = last; index >= 0 && index > last - TallestHeader; index--)
        {
            double score = Score(rows[index], time, width);
            (best, most) = score > most ? (rows[index], score) : (best, most);
            if (index > 0 && rows[index - 1].Line != rows[index].Line - 1)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>
    /// Numbers and units can be names, but are weak signs of a header. A heading such as Time is a strong one.
    /// </summary>
    private static double Score(KeptRow row, TimeColumns time, int width)
    {
        HashSet<string> seen = [""];
        double score = 0;
        for (int column = 0; column < Math.Min(row.Width, width); column++)
        {
            string cell = row.Cells[column];
            score +=
                time.Uses(column)
                    ? (ColumnName.MeansTime(cell) && !ColumnName.IsUnit(cell) && !cell.EndsWith(':') ? 1 : 0)
                : !seen.Add(cell) ? 0
                : NumberText.IsNumber(cell) || ColumnName.IsUnit(cell) ? WeakSign
                : 1;
        }

        return score;
    }
}
