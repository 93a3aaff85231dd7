namespace MicrogridEngine.Methods;

/// <summary>
/// Prices between the master's duals and the best so far (Wentges), inside a box. The weight on the best falls while
/// the bound rises as the master forecasts, and grows when a round loses ground.
/// </summary>
internal sealed class SmoothingStabiliser(RootStart start) : IStabiliser
{
    private const double ColdWidth = 0.4,
        WarmWidth = 0.05,
        SeededWidth = 0.2,
        NodeWidth = 0.02,
        LeastWidth = 0.002;
    private const double FirstWeight = 0.5,
        MostWeight = 0.8;

    private double weight;
    private bool isBoundNear;

    public double BoxWidth { get; private set; }

    public void Begin(bool isRoot)
    {
        (isBoundNear, weight) = (!isRoot || start == RootStart.Seeded, FirstWeight);
        BoxWidth = !isRoot
            ? NodeWidth
            : start switch
            {
                RootStart.Cold => ColdWidth,
                RootStart.Warm => WarmWidth,
                _ => SeededWidth,
            };
    }

    public void ChooseDuals(ReadOnlySpan<double> masterDuals, ReadOnlySpan<double> bestDuals, Span<double> duals)
    {
        for (int row = 0; row < duals.Length; row++)
        {
            duals[row] = masterDuals[row] + (weight * (bestDuals[row] - masterDuals[row]));
        }
    }

    public void Observe(in RoundOutcome round)
    {
        double forecast = (1 - weight) * (round.MasterValue - round.BestBefore),
            gain = round.Bound - round.BestBefore;
        weight =
            gain > 0.3 * forecast ? Math.Max(0, weight - 0.1)
            : gain < 0 ? weight + (0.3 * (MostWeight - weight))
            : weight;

        // Once the bound is nearly known, the box is widened quickly, so that the master finds a solution with no
        // artificial column.
        if (round.BoxBinds && (gain >= 0.5 * forecast || isBoundNear))
        {
            BoxWidth *= 2;
        }
        else if (gain < -0.5 * forecast)
        {
            BoxWidth = Math.Max(0.7 * BoxWidth, LeastWidth);
        }
    }
}

/// <summary>
/// What a root begins with. A cold one has only guessed duals, a warm one has duals near the best, and a seeded one
/// also has columns near the best mixture.
/// </summary>
internal enum RootStart
{
    Cold,
    Warm,
    Seeded,
}
