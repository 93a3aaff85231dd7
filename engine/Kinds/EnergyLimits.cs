using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A store's energy at a period's end stays within <c>Floor</c> and <c>Ceiling</c>, and pays for being below
/// <c>Target</c> or above <c>Limit</c>. Only what lies above <c>Least</c> backs reserve.
/// </summary>
internal readonly record struct EnergyLimits(double Floor, double Least, double Target, double Limit, double Ceiling)
{
    /// <summary>The energy above which pricing counts headroom. It is never above what the store holds.</summary>
    public double Backing => Math.Min(Least, Floor);

    /// <summary>
    /// The limits by period. A limit gives way to where the store starts only until it first tightens, and from then on
    /// holds as given. Until then a floor also gives way to self-discharge that nothing can make up.
    /// </summary>
    public static EnergyLimits[] Of(
        Storage store,
        MicrogridCase window,
        PeriodTable periods,
        OperatingRules rules,
        Leniency leniency
    )
    {
        var limits = new EnergyLimits[periods.All.Length];
        var physics = new StorePhysics(store, window.StepHours);
        bool isTargetSoft = rules.SoftEnergyTargets || leniency != Leniency.None;
        foreach (Period[] path in periods.Paths)
        {
            double initial = store.EInitialKwh,
                lowestFloor = initial,
                highestLimit = initial,
                idle = initial,
                held = initial;

            // A soft floor never gives way, or each control step would let it sink further.
            bool floorGivesWay = !rules.SoftEnergyTargets,
                ceilingGivesWay = true;
            foreach (Period t in path)
            {
                floorGivesWay &=
                    t.Before is null || store.EMinKwh[t] <= store.EMinKwh[t.Before] * (1 + Storage.LimitRounding);
                ceilingGivesWay &=
                    store.EMaxKwh[t]
                    >= (t.Before is null ? store.EMaxBeforeKwh : store.EMaxKwh[t.Before]) * (1 - Storage.LimitRounding);
                if (store.SelfDischargePerHour > 0)
                {
                    physics = physics.Over(t.Hours);
                    held = Math.Min(
                        initial,
                        (physics.Kept * held)
                            + (Carriers.HasFirmSupply(window, store.Carrier, t) ? physics.MostRiseFrom(held) : 0)
                    );
                    lowestFloor = Math.Min(lowestFloor, idle *= physics.Kept);
                }

                double least = floorGivesWay ? Math.Min(store.EMinKwh[t], held) : store.EMinKwh[t];
                double limit = ceilingGivesWay ? Math.Max(store.EMaxKwh[t], initial) : store.EMaxKwh[t];
                double target = t.IsLast ? Math.Max(least, store.EFinalKwh) : least;
                (lowestFloor, highestLimit) = (Math.Min(lowestFloor, least), Math.Max(highestLimit, limit));
                limits[t] = new(
                    isTargetSoft ? lowestFloor : target,
                    least,
                    target,
                    limit,
                    leniency == Leniency.BreakLimits ? highestLimit : limit
                );
            }
        }

        return limits;
    }
}
