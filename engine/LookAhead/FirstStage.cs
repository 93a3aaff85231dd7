using MicrogridEngine.Kinds;

namespace MicrogridEngine.LookAhead;

/// <summary>The present step of the dynamic programme, at the energy that is really stored.</summary>
/// <param name="modes">The modes to choose from.</param>
/// <param name="pool">The stores as one.</param>
/// <param name="after">By mode, the cost of all that follows.</param>
/// <param name="scheduledKw">What the flexible loads draw.</param>
/// <param name="ahead">The window.</param>
internal sealed class FirstStage(
    Modes modes,
    Storage pool,
    EnergyCurve[] after,
    double scheduledKw,
    MicrogridCase ahead
)
{
    public static Stage Stage => new(0, 1);

    public EnergyCurve[] After => after;

    /// <summary>The mode that is cheapest at a net load, with the cost of getting into it.</summary>
    public int BestMode(double netKw, Func<int, bool> isOpen)
    {
        ResidualCost[] costs = modes.CostsIn(Stage);
        (double Cost, int Mode)[] best =
        [
            .. Enumerable
                .Range(0, modes.Count)
                .Select(candidate =>
                    (
                        isOpen(candidate) && modes.Units.IsAllowedNow(modes.UnitSet(candidate), ahead)
                            ? LeastCost(costs[candidate], after[candidate], netKw + scheduledKw)
                            : double.PositiveInfinity,
                        candidate
                    )
                ),
        ];
        foreach ((int from, int to, double cost) in modes.Switches)
        {
            best[from] = best[to].Cost + cost < best[from].Cost ? (best[to].Cost + cost, best[to].Mode) : best[from];
        }

        return best[modes.Initial].Mode;
    }

    private double LeastCost(ResidualCost cost, EnergyCurve curve, double netKw)
    {
        double hours = ahead.StepHours;
        StorePhysics physics = new(pool, hours);
        (double least, double most) = physics.PowerRange;
        double cornerKw = cost.LeastKw;
        return cost
            .Bands.Select(band => netKw - (cornerKw += band.Kw))
            .Concat(Enumerable.Range(0, curve.Costs.Length).Select(level => physics.PowerToReach(curve.KwhAt(level))))
            .Concat([0, netKw - cost.LeastKw])
            .Select(kw => Math.Clamp(kw, least, most))
            .Min(kw =>
                (hours * (cost.At(netKw - kw) + (pool.WearPerKwh * Math.Max(0, kw))))
                + curve.CostAt(physics.EnergyAfter(kw))
            );
    }
}
