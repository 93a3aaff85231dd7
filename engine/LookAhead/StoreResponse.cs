using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The power at which each store would run through one step, if energy could be bought and sold at one price.
/// </summary>
internal static class StoreResponse
{
    // A gain smaller than this share of the money moved is a tie.
    private const double TieShare = 2e-5;

    /// <summary>
    /// A surplus is stored now rather than later unless that loses this share, since any forecast may fail outright.
    /// </summary>
    public const double EarlyShare = 1e-3;

    /// <summary>
    /// The stores take turns to move along the look-ahead's curve, the best first. In a tie a store rests, unless the
    /// energy is a surplus, which it then stores.
    /// </summary>
    public static double[] ToCurve(Storage[] stores, Guidance guidance, ResidualCost.Band band, double hours)
    {
        double perKwh = band.PerKwh;
        EnergyCurve curve = guidance.Curve;
        double pooledKwh = new StorePhysics(guidance.Pool, hours).IdleEnergy;
        double worth = Math.Max(Math.Abs(perKwh), Math.Abs(guidance.Pool.EndValuePerKwh));
        return Array.ConvertAll(stores, store =>
        {
            StorePhysics physics = new(store, hours);
            (double least, double most) = physics.PowerRange;
            double PooledChange(double kw) => store.DischargeEfficiency * physics.EnergyChange(kw);
            double best = Enumerable
                .Range(0, curve.Costs.Length)
                .Select(level =>
                    physics.PowerToReach(
                        physics.IdleEnergy + ((curve.KwhAt(level) - pooledKwh) / store.DischargeEfficiency)
                    )
                )
                .Concat([0, least, most])
                .Select(kw => Math.Clamp(kw, least, most))
                .MinBy(kw =>
                    curve.CostAt(pooledKwh + PooledChange(kw))
                    + (
                        hours
                        * (
                            (store.WearPerKwh * Math.Max(0, kw))
                            - (perKwh * kw)
                            + (worth * (band.IsSurplus ? EarlyShare * kw : TieShare * Math.Abs(kw)))
                        )
                    )
                );
            pooledKwh += PooledChange(best);
            return best;
        });
    }

    /// <summary>Each store values its energy as the plan does at the margin. In a tie it keeps to the plan.</summary>
    public static double[] ToPlan(Storage[] stores, Commitment commitment, double perKwh) =>
        Array.ConvertAll(stores, store =>
        {
            double value = commitment.Plan.StoredEnergyValue?.Invoke(store.Name) ?? store.EndValuePerKwh;
            (double least, double most) = new StorePhysics(store, commitment.Step.StepHours).PowerRange;
            double planned = Math.Clamp(commitment.Planned(store).PKw[0], least, most),
                tie = TieShare * Math.Max(Math.Abs(perKwh), Math.Abs(value));
            double discharging = perKwh - store.WearPerKwh - (value / store.DischargeEfficiency);
            double charging = (value * store.ChargeEfficiency) - perKwh;
            return (
                    discharging > tie ? most
                    : discharging >= -tie ? Math.Max(0, planned)
                    : 0
                )
                    is var kw
                && kw > 0
                && !(charging > tie && planned < 0)
                    ? kw
                : charging > tie || (charging >= -tie && perKwh <= 0) ? least
                : charging >= -tie ? Math.Min(0, planned)
                : 0;
        });
}
