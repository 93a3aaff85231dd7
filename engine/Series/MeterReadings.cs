using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>
/// The readings of a meter, which may start again from 0, or lose a reading and then go on as before.
/// </summary>
internal sealed class MeterReadings
{
    private const string MeterWords =
        " total cumulative lifetime today daily meter reading counter index zählerstand meterstand ";

    private readonly double[] readings;
    private readonly List<int> rows = [];
    private readonly HashSet<int> stray = [];

    /// <summary>
    /// The largest rise from one reading to the next, but for those that recover from a fall or from 0.
    /// </summary>
    private readonly double largestRise;

    public MeterReadings(ColumnCells cells)
    {
        readings = cells.Values.ToArray();
        rows.AddRange(Enumerable.Range(0, readings.Length).Where(row => double.IsFinite(readings[row])));

        // A spike is a reading more than twice the next, between two that are in order.
        for (int index = 1; index + 1 < rows.Count; index++)
        {
            if (At(index - 1) > 0 && At(index + 1) >= At(index - 1) && At(index) > 2 * At(index + 1))
            {
                stray.Add(rows[index]);
            }
        }

        rows.RemoveAll(stray.Contains);
        bool hasFallen = false;
        for (int index = 1; index < rows.Count; index++)
        {
            double rise = At(index) - At(index - 1);
            largestRise = hasFallen || At(index - 1) == 0 ? largestRise : Math.Max(largestRise, rise);
            hasFallen = rise < 0 || (rise == 0 && hasFallen);
        }

        FindDropouts();
    }

    /// <summary>
    /// Whether a column of energy is a running total: it nearly always rises, which energy per row does not.
    /// </summary>
    public static bool AreLikely(ColumnCells cells)
    {
        double[] numbers = Array.FindAll(cells.Values.ToArray(), double.IsFinite);
        double[] moves = [.. numbers.Zip(numbers.Skip(1), (before, after) => after - before)];
        double[] rises = [.. moves.Where(move => move > 0).Order()];
        long falls = moves.Count(move => move < 0);

        // It must rise far more often than it falls. Then any of three signs is enough: a typical rise is tiny beside a
        // typical reading, the heading names a meter, or a long column hardly ever falls.
        return rises.Length >= 2
            && falls * 4 <= rises.Length
            && (
                rises[rises.Length / 2] * 200 < numbers[numbers.Length / 2]
                || (rises.Length >= 12 && ColumnName.HasWord(cells.Name, MeterWords))
                || (rises.Length >= 100 && falls * 50 <= rises.Length)
            );
    }

    /// <summary>Whether a row's reading is a fault of the logger, which the readings after it show up.</summary>
    public bool IsStray(int row) => stray.Contains(row);

    /// <summary>
    /// Whether a meter that fell has begun again from 0, so that its reading is what it has counted since.
    /// </summary>
    public bool HasRestarted(double before, double after) =>
        after >= 0 && after < before / 2 && after <= 10 * largestRise;

    private double At(int index) => readings[rows[index]];

    /// <summary>A dropout is a run of one low reading, after which the meter is back where it was, or above.</summary>
    private void FindDropouts()
    {
        for (int first = 0, next; first < rows.Count; first = next)
        {
            for (next = first + 1; next < rows.Count && At(next) == At(first); next++) { }

            if (next == rows.Count)
            {
                break;
            }

            double low = At(first),
                jump = At(next) - low;
            bool isDropout =
                first == 0
                    ? low == 0 && largestRise > 0 && jump > 100 * largestRise
                    : low < At(first - 1)
                        && At(next) >= At(first - 1)
                        && (jump > 2 * largestRise || low > At(first - 1) / 2);
            if (isDropout)
            {
                stray.UnionWith(rows[first..next]);
            }
        }
    }
}
