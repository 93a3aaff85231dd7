using System.Runtime.InteropServices;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Kinds;

/// <summary>Prices a fleet's stores by <see cref="CostToGo"/>, which is exact with one mode a step.</summary>
internal sealed class StoragePricer(FleetTerms terms) : FleetPricer(terms)
{
    // The share of its power that a mixture may lose when it is rounded to one mode a step.
    private const double MostCancelled = 0.003;

    private readonly List<PricedStore> cells = [];
    private readonly List<EnergyLimits> limits = [];
    private readonly CostToGo costToGo = new(terms.Steps);
    private readonly double[] changes = new double[terms.Steps];
    private readonly double[] anchorEnergy = new double[terms.Steps];

    private readonly double targetPenalty = terms.Rules.SoftEnergyTargets
        ? terms.Weigh(terms.Window.Penalties.Interruptible)
        : Harm.MissedEnergyTarget * (terms.CostWeight > 0 ? terms.Weigh(terms.Window.Penalties.Critical) : 1);

    public override bool IsAdjustable => true;

    public override void Add(Device device)
    {
        var store = (Storage)device;
        EnergyLimits[] own = EnergyLimits.Of(store, Terms.Window, Terms.Periods, Terms.Rules, Terms.Leniency);
        var physics = new StorePhysics(store, Terms.Hours);
        double mostRise = Terms.Hours * store.ChargeKw * store.ChargeEfficiency,
            mostFall = Terms.Hours * store.DischargeKw / store.DischargeEfficiency,
            highest = store.EInitialKwh;
        int repeats = 0;
        for (int step = 0; step < own.Length; step++)
        {
            // Where a ceiling may be broken, the store still comes down as fast as it can.
            own[step] = own[step] with
            {
                Ceiling = Math.Min(
                    own[step].Ceiling,
                    Math.Max(
                        own[step].Limit,
                        (physics.Kept * (step == 0 ? store.EInitialKwh : own[step - 1].Ceiling)) - mostFall
                    )
                ),
            };
            highest = Math.Max(highest, Math.Min(own[step].Ceiling, store.EInitialKwh + ((step + 1) * mostRise)));
            HighestCost +=
                (targetPenalty * Math.Max(0, own[step].Target - own[step].Floor))
                + (Terms.CostWeight * store.WearPerKwh * mostFall);
            repeats += repeats == step - 1 && own[step] == own[0] ? 1 : 0;
        }

        cells.Add(
            new(
                store.EInitialKwh,
                mostRise,
                mostFall,
                store.ChargeEfficiency,
                store.DischargeEfficiency,
                Terms.CostWeight * store.WearPerKwh,
                Terms.CostWeight * store.EndValuePerKwh,
                limits.Count,
                limits.Count + own.Length - repeats - 1
            )
            {
                Tolerance = 1e-9 * highest,
                Physics = physics,
            }
        );
        limits.AddRange(own.AsSpan(repeats));
        HighestCost += Terms.CostWeight * Math.Abs(store.EndValuePerKwh) * highest;
    }

    public override Quote Price(int device, BusPrices prices, ReadOnlySpan<double> anchor, Span<double> sum)
    {
        ref readonly PricedStore cell = ref CollectionsMarshal.AsSpan(cells)[device];
        if (
            !LookAhead(cell, prices.PerKwh, anchor, 0)
            || !costToGo.Curve.Clip(cell.Initial, cell.Initial, cell.Tolerance)
        )
        {
            return new(double.PositiveInfinity);
        }

        double energy = cell.Initial;
        for (int step = 0; step < changes.Length; step++)
        {
            energy *= cell.Kept;
            energy += changes[step] = costToGo.BestChange(step, energy);
        }

        return new(Follow(cell, sum));
    }

    /// <summary>
    /// Mixes the changes of energy rather than the powers, so the energy keeps its limits and each step has one mode.
    /// </summary>
    public override double Round(
        int device,
        Mixture mixture,
        ReadOnlySpan<double> drift,
        bool roundsDown,
        Span<double> profile
    )
    {
        PricedStore cell = cells[device];
        Array.Clear(changes);
        for (int part = 0; part < mixture.Count; part++)
        {
            ReadOnlySpan<double> power = mixture.Profile(part);
            for (int step = 0; step < changes.Length; step++)
            {
                changes[step] += mixture.Weight(part) * cell.Physics.EnergyChange(power[step]);
            }
        }

        profile.Clear();
        double cost = Follow(cell, profile),
            missed = 0,
            moved = 0;
        for (int step = 0; step < profile.Length; step++)
        {
            (missed, moved) = (
                missed + Math.Abs(profile[step] - mixture.Mean[step]),
                moved + Math.Abs(mixture.Mean[step])
            );
        }

        // At negative prices, profiles may charge and discharge in opposite steps to earn by their losses. Mixing those
        // would cancel both, so one of them is taken whole.
        return missed > MostCancelled * moved && !roundsDown
            ? base.Round(device, mixture, drift, roundsDown, profile)
            : cost;
    }

    /// <summary>
    /// What a kWh is worth after a step 0 at this power: the slope of the cost to go, moved to where that step is the
    /// best.
    /// </summary>
    public double ValueAfterFirstStep(int device, BusPrices prices, double firstKw)
    {
        PricedStore cell = cells[device];
        double change = cell.Physics.EnergyChange(firstKw),
            tolerance = 1000 * cell.Tolerance;
        double value =
            cell.Kept >= StorageModel.LeastKept && LookAhead(cell, prices.PerKwh, [], 1)
                ? -costToGo.Curve.SlopeAt((cell.Kept * cell.Initial) + change, tolerance)
                : double.NaN;
        (double riseCost, double fallGain) = (
            prices.PerKwh[0] / cell.ChargeEfficiency,
            (prices.PerKwh[0] - cell.Wear) * cell.DischargeEfficiency
        );

        // A kWh is worth at least what could still be had for it in step 0, and at most what one more would cost there.
        double least =
            change > tolerance ? riseCost
            : change > tolerance - cell.MostFall ? fallGain
            : double.NegativeInfinity;
        double most =
            change < -tolerance ? fallGain
            : change < cell.MostRise - tolerance ? riseCost
            : double.PositiveInfinity;
        return Math.Min(Math.Max(double.IsNaN(value) ? cell.EndValue : value, least), most);
    }

    private ref readonly EnergyLimits LimitsAt(in PricedStore cell, int step) =>
        ref CollectionsMarshal.AsSpan(limits)[Math.Max(cell.FirstLimit, cell.LastLimit - (changes.Length - 1 - step))];

    /// <summary>Builds the cost to go from the start of a step. Returns false if the limits cannot be kept.</summary>
    private bool LookAhead(in PricedStore cell, ReadOnlySpan<double> perKwh, ReadOnlySpan<double> anchor, int from)
    {
        bool isAnchored = !anchor.IsEmpty && cell.ChargeEfficiency * cell.DischargeEfficiency < 1;
        for (int step = 0; step < anchor.Length; step++)
        {
            anchorEnergy[step] =
                (cell.Kept * (step == 0 ? cell.Initial : anchorEnergy[step - 1]))
                + cell.Physics.EnergyChange(anchor[step]);
        }

        // No energy out of reach of the start is kept, so an ample capacity costs no precision.
        double reach = cell.Initial + ((changes.Length + 1) * cell.MostRise),
            perStored = 1 / cell.ChargeEfficiency;
        costToGo.Begin(0, reach, cell.EndValue, cell.Tolerance);
        for (int step = changes.Length - 1; step >= from; step--)
        {
            ref readonly EnergyLimits now = ref LimitsAt(cell, step);
            if (!costToGo.Curve.Clip(now.Floor, now.Ceiling, cell.Tolerance))
            {
                return false;
            }

            if (now.Target > now.Floor)
            {
                costToGo.Curve.PenaliseBelow(now.Target, targetPenalty);
            }

            // The anchor fixes the step's direction. Where it is idle, the direction with more room stays open.
            bool onlyFalls =
                isAnchored
                && (
                    Math.Abs(anchor[step]) * Terms.Hours > cell.Tolerance
                        ? anchor[step] > 0
                        : 2 * anchorEnergy[step] > now.Floor + now.Ceiling
                );
            double price = perKwh[step];
            costToGo.Prepend(
                step,
                new(
                    onlyFalls ? 0 : cell.MostRise,
                    price * perStored,
                    isAnchored && !onlyFalls ? 0 : cell.MostFall,
                    (price - cell.Wear) * cell.DischargeEfficiency
                )
                {
                    // A store that cycles for free would otherwise fill up at any flat price.
                    RisesEarly = price == 0 || price * perStored > (price - cell.Wear) * cell.DischargeEfficiency,
                }
            );
            costToGo.Decay(cell.Kept);
        }

        return true;
    }

    /// <summary>Adds the powers that make the changes, and returns their own cost.</summary>
    private double Follow(in PricedStore cell, Span<double> sum)
    {
        double energy = cell.Initial,
            delivered = 0,
            shortfall = 0,
            perRise = 1 / (cell.ChargeEfficiency * Terms.Hours),
            perFall = cell.DischargeEfficiency / Terms.Hours;
        for (int step = 0; step < changes.Length; step++)
        {
            double power = -changes[step] * (changes[step] > 0 ? perRise : perFall);
            ref readonly EnergyLimits now = ref LimitsAt(cell, step);
            (sum[step], energy, delivered) = (
                sum[step] + power,
                (cell.Kept * energy) + changes[step],
                delivered + double.MaxNative(0, power)
            );
            shortfall += now.Target > now.Floor ? double.MaxNative(0, now.Target - energy) : 0;
        }

        return (cell.Wear * Terms.Hours * delivered)
            + (cell.EndValue * (cell.Initial - energy))
            + (targetPenalty * shortfall);
    }

    /// <summary>
    /// A store in kWh of stored energy. A run of equal limits from step 0 is held as its last entry alone.
    /// </summary>
    private readonly record struct PricedStore(
        double Initial,
        double MostRise,
        double MostFall,
        double ChargeEfficiency,
        double DischargeEfficiency,
        double Wear,
        double EndValue,
        int FirstLimit,
        int LastLimit
    )
    {
        public double Tolerance { get; init; }

        public StorePhysics Physics { get; init; }

        public double Kept => Physics.Kept;
    }
}
