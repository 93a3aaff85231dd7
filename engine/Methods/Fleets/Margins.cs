using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Slack that a mixture is rewarded for leaving in the balances and network limits, to absorb the error of rounding. It
/// is needed where devices with no continuous freedom, such as on/off loads, fill a limit by themselves.
/// </summary>
internal sealed class Margins(Decomposition parts)
{
    // The first reward for slack, as a multiple of the typical price, and its growth each time that more slack is asked
    // for.
    private const double FirstReward = 10;
    private const double RewardGrowth = 2;

    // By coupling row. A positive margin keeps the row above its lower bound.
    private readonly double[] margins = new double[parts.Rows.Length];
    private double reward = FirstReward / RewardGrowth;

    /// <summary>
    /// Adds each limit's worst miss to its margin in every step, since the next rounding errs elsewhere. Returns false
    /// if none was missed.
    /// </summary>
    public bool Widen(double[] misses)
    {
        bool isWider = false;
        foreach (
            IGrouping<string, int> limit in Enumerable
                .Range(0, margins.Length)
                .Skip(parts.Derived!.FirstRow)
                .GroupBy(row => parts.Rows[row].Key.Role)
        )
        {
            double worst = misses[limit.MaxBy(row => Math.Abs(misses[row]))];
            foreach (int row in limit.Where(_ => worst != 0))
            {
                double side =
                    misses[row] != 0 ? misses[row]
                    : margins[row] != 0 ? margins[row]
                    : worst;
                (margins[row], isWider) = (Math.CopySign(Math.Abs(margins[row]) + Math.Abs(worst), side), true);
            }
        }

        reward *= RewardGrowth;
        return isWider;
    }

    /// <summary>
    /// The problem with a column that takes up each margin. It has a solution whenever the true one has, and proves no
    /// bound for it.
    /// </summary>
    public Decomposition AddTo(Decomposition problem)
    {
        OrdinaryColumn[] room =
        [
            .. Enumerable
                .Range(0, margins.Length)
                .Where(row => margins[row] != 0)
                .Select(row => new OrdinaryColumn(
                    Variable.None,
                    -1,
                    -reward * parts.Rows[row].DualScale * Math.Abs(margins[row]),
                    [new(row, -margins[row])]
                )),
        ];
        return problem with
        {
            Columns = [.. problem.Columns, .. room],
            Offset = problem.Offset - room.Sum(column => column.Cost),
        };
    }
}
