using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Prices a fleet's stores by <see cref="CostToGo"/>, which is exact with one mode a step, with the pay for headroom
/// and with a concave charge curve. Until a store is anchored, any other curve gives way to its concave envelope. That
/// can only lower the bound, which so stays a true one.
/// </summary>
internal partial class StoragePricer(FleetTerms terms) : FleetPricer(terms)
{
    // The share of its power that a mixture may lose when it is rounded to one mode a step.
    private const double MostCancelled = 0.003;

    private readonly List<PricedStore> cells = [];
    private readonly List<EnergyLimits> limits = [];
    private readonly CostToGo costToGo = new(terms.Steps);
    private readonly VaryingRise?[] rises = new VaryingRise[terms.Steps];
    private readonly double[] changes = new double[terms.Steps];
    private readonly Direction[] directions = new Direction[terms.Steps];

    // By step, an energy at its end: the anchor's, or what rounding must reach.
    private readonly double[] levels = new double[terms.Steps];

    /// <summary>What an anchor leaves open in a step.</summary>
    protected enum Direction : byte
    {
        Either,
        Rises,
        RisesByLeast,
        Falls,
    }

    public override bool IsAdjustable => true;

    public override void Add(Device device)
    {
        var store = (Storage)device;
        Headroom ??= Terms.Window.Reserve is null ? null : new double[Terms.Steps];
        Add(
            new(store, Terms)
            {
                TargetPenalty = Terms.Rules.SoftEnergyTargets
                    ? Terms.Weigh(Terms.Window.Penalties.Interruptible)
                    : Harm.MissedEnergyTarget
                        * (Terms.CostWeight > 0 ? Terms.Weigh(Terms.Window.Penalties.Critical) : 1),
            },
            EnergyLimits.Of(store, Terms.Window, Terms.Periods, Terms.Rules, Terms.Leniency)
        );
    }

    public override (double Least, double Most) SwitchedKw(int device) =>
        cells[device] is { End: > 0 } cell
            ? (cell.KwPerRise * cell.LeastRise, cell.KwPerRise * cell.MostRise)
            : default;

    public override Quote Price(int device, BusPrices prices, ReadOnlySpan<double> anchor, Span<double> sum)
    {
        ref readonly PricedStore cell = ref CollectionsMarshal.AsSpan(cells)[device];
        bool isAnchored = !anchor.IsEmpty;
        if (isAnchored)
        {
            Anchor(cell, anchor);
        }

        return PricePlainly(cell, prices, isAnchored) ?? PriceByCurves(cell, prices, isAnchored)
            ? new(Follow(cell, sum), AddHeadroom(cell, prices.PerKwhOfHeadroom))
            : new(double.PositiveInfinity);
    }

    /// <summary>
    /// Mixes the changes of energy rather than the powers, so the energy keeps its limits and each step has one mode.
    /// </summary>
    public override double Round(int device, Mixture mixture, ReadOnlySpan<double> drift, Span<double> profile)
    {
        ref readonly PricedStore cell = ref CollectionsMarshal.AsSpan(cells)[device];
        double missed = 0,
            moved = 0;
        for (int step = cell.First; step < cell.End; step++)
        {
            changes[step] = 0;
            for (int part = 0; part < mixture.Count; part++)
            {
                changes[step] += mixture.Weight(part) * cell.Physics.EnergyChange(mixture.Profile(part)[step]);
            }

            missed += Math.Abs(cell.PowerOf(changes[step]) - mixture.Mean[step]);
            moved += Math.Abs(mixture.Mean[step]);
        }

        // At negative prices, profiles may charge and discharge in opposite steps to earn by their losses. Mixing those
        // would cancel both, so one of them is taken whole.
        if (missed > MostCancelled * moved)
        {
            base.Round(device, mixture, drift, profile);
            for (int step = cell.First; step < cell.End; step++)
            {
                changes[step] = cell.Physics.EnergyChange(profile[step]);
            }
        }

        if (cell.LeastRise > 0 || cell.Taper is { IsConcave: false })
        {
            KeepTrueLimits(cell, drift);
        }

        profile.Clear();
        AddHeadroom(cell, []);
        return Follow(cell, profile);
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
            cell.Kept >= StorageModel.LeastKept && LookAhead(cell, prices, isAnchored: false, from: 1)
                ? -costToGo.Curve.SlopeAt((cell.Kept * cell.Initial) + change, tolerance)
                : double.NaN;
        value = double.IsNaN(value) ? cell.EndValue : value;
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
            : change < cell.Physics.MostRiseFrom(cell.Initial) - tolerance ? riseCost
            : double.PositiveInfinity;
        return prices.PerKwhOfHeadroom[0] > 0 ? value : Math.Min(Math.Max(value, least), most);
    }

    /// <summary>Adds a store with its limits in each step for which it is connected.</summary>
    protected void Add(PricedStore cell, Span<EnergyLimits> own)
    {
        double highest = cell.Initial,
            ceiling = cell.Initial;
        int repeats = 0;
        bool hasEarlyTarget = false;
        for (int step = 0; step < own.Length; step++)
        {
            // Where a ceiling may be broken, the store still comes down as fast as it can.
            ceiling = Math.Min(own[step].Ceiling, Math.Max(own[step].Limit, (cell.Kept * ceiling) - cell.MostFall));
            own[step] = own[step] with { Ceiling = ceiling };
            highest = Math.Max(highest, Math.Min(ceiling, cell.Initial + ((step + 2) * cell.MostRise)));
            HighestCost +=
                (cell.TargetPenalty * Math.Max(0, own[step].Target - own[step].Floor)) + (cell.Wear * cell.MostFall);
            hasEarlyTarget |= step < own.Length - 1 && own[step].Target > own[step].Floor;
            repeats += repeats == step - 1 && own[step] == own[0] ? 1 : 0;
        }

        Taper? taper = cell.Physics.TaperUpTo(highest);
        cells.Add(
            cell with
            {
                Highest = highest,
                Taper = taper,
                IsPlain = taper is null && cell.Kept == 1 && !hasEarlyTarget,
                FirstLimit = limits.Count,
                LastLimit = limits.Count + own.Length - repeats - 1,
            }
        );
        limits.AddRange(own[repeats..]);
        HighestCost += Math.Abs(cell.EndValue) * highest;
    }

    private ref readonly EnergyLimits LimitsAt(in PricedStore cell, int step) =>
        ref CollectionsMarshal.AsSpan(limits)[Math.Max(cell.FirstLimit, cell.LastLimit - (cell.End - 1 - step))];

    /// <summary>What a step must rise by, how much more it may, and how far it may fall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Forced, double Rise, double Fall) RangeOf(in PricedStore cell, int step, bool isAnchored)
    {
        double share = cell.Share(step);
        return (isAnchored ? directions[step] : Direction.Either) switch
        {
            Direction.Either => (0, share * cell.MostRise, share * cell.MostFall),
            Direction.Rises => (0, share * cell.MostRise, 0),
            Direction.RisesByLeast => (share * cell.LeastRise, share * (cell.MostRise - cell.LeastRise), 0),
            _ => (0, 0, share * cell.MostFall),
        };
    }

    /// <summary>Writes the best changes, and returns whether the limits can be kept.</summary>
    private bool PriceByCurves(in PricedStore cell, BusPrices prices, bool isAnchored)
    {
        if (
            !LookAhead(cell, prices, isAnchored, cell.First)
            || !costToGo.Curve.Clip(cell.Initial, cell.Initial, cell.Tolerance)
        )
        {
            return false;
        }

        double energy = cell.Initial;
        for (int step = cell.First; step < cell.End; step++)
        {
            energy *= cell.Kept;
            energy += changes[step] = costToGo.BestChange(step, energy) + RangeOf(cell, step, isAnchored).Forced;
        }

        return true;
    }

    /// <summary>Reads the discrete choices out of an anchor: each step's direction, and its energy.</summary>
    private void Anchor(in PricedStore cell, ReadOnlySpan<double> anchor)
    {
        bool isLossy = cell.ChargeEfficiency * cell.DischargeEfficiency < 1;
        (int Step, double Rise) lowest = (-1, double.PositiveInfinity);
        double energy = cell.Initial;
        for (int step = cell.First; step < cell.End; step++)
        {
            double change = cell.Physics.EnergyChange(anchor[step]);
            levels[step] = energy = (cell.Kept * energy) + change;
            ref readonly EnergyLimits now = ref LimitsAt(cell, step);
            if (cell.LeastRise > 0)
            {
                directions[step] = change > cell.Tolerance ? Direction.RisesByLeast : Direction.Falls;
                double rise = change > cell.Tolerance ? change / cell.Share(step) : double.MaxValue;
                lowest = change >= -cell.Tolerance && rise < lowest.Rise ? (step, rise) : lowest;
                continue;
            }

            // Where the anchor is idle, the direction with more room stays open.
            bool falls = Math.Abs(change) > cell.Tolerance ? change < 0 : 2 * energy > now.Floor + now.Ceiling;
            directions[step] =
                !isLossy ? Direction.Either
                : falls && cell.MostFall > 0 ? Direction.Falls
                : Direction.Rises;
        }

        // One step may draw less than the least power: the one that draws least for its length.
        if (lowest.Step >= 0)
        {
            directions[lowest.Step] = isLossy ? Direction.Rises : Direction.Either;
        }
    }

    /// <summary>Builds the cost to go from the start of a step. Returns false if the limits cannot be kept.</summary>
    private bool LookAhead(in PricedStore cell, BusPrices prices, bool isAnchored, int from)
    {
        // No energy out of reach of the start is kept, so an ample capacity costs no precision.
        double perStored = 1 / cell.ChargeEfficiency;
        costToGo.Begin(0, cell.Highest, cell.EndValue, cell.Tolerance);
        for (int step = cell.End - 1; step >= from; step--)
        {
            ref readonly EnergyLimits now = ref LimitsAt(cell, step);
            if (!costToGo.Curve.Clip(now.Floor, double.MinNative(now.Ceiling, cell.Highest), cell.Tolerance))
            {
                return false;
            }

            if (now.Target > now.Floor)
            {
                costToGo.Curve.PenaliseBelow(now.Target, cell.TargetPenalty);
            }

            // drawn per kW * headroom = change + min(most fall + loss * rise, energy - backing)
            // The pay for the first term is in the move. That for the second is a rebate, or with no loss a penalty.
            (double forced, double mostRise, double mostFall) = RangeOf(cell, step, isAnchored);
            double price = prices.PerKwh[step],
                pay = Headroom is null ? 0 : prices.PerKwhOfHeadroom[step] * cell.DischargeEfficiency,
                riseCost = (price * perStored) - pay,
                fallGain = ((price - cell.Wear) * cell.DischargeEfficiency) - pay;
            CostToGo.Move move = new(mostRise, riseCost, mostFall, fallGain)
            {
                // A store that cycles for free would otherwise fill up at any flat price.
                RisesEarly = price == 0 || riseCost > fallGain,
            };
            bool varies = (cell.Taper is not null || pay > 0) && forced + mostRise > 0;
            VaryingRise? rise = varies ? RiseIn(cell, step, isAnchored, pay) : null;
            costToGo.Curve.Shift(-forced);
            if (!costToGo.Prepend(step, move, rise))
            {
                return false;
            }

            if (pay > 0 && !(rise?.Rebate > 0))
            {
                costToGo.Curve.PenaliseBelow(now.Backing + cell.MostFall, pay);
            }

            costToGo.Decay(cell.Kept);
        }

        return true;
    }

    /// <summary>What of a step's rise depends on the energy that self-discharge leaves, if anything does.</summary>
    private VaryingRise? RiseIn(in PricedStore cell, int step, bool isAnchored, double pay)
    {
        VaryingRise rise = rises[step] ??= new();
        rise.Highest = cell.Kept * cell.Highest;
        rise.Limits.Clear();
        double perKw = cell.Share(step) * cell.Physics.StoredPerKw,
            forced = RangeOf(cell, step, isAnchored).Forced;
        foreach (
            Ray kw in cell.Taper is not { } taper ? []
            : isAnchored ? taper.Around(step == cell.First ? cell.Initial : levels[step - 1])
            : taper.Envelope
        )
        {
            rise.Limits.Add(new((perKw * kw.Value) - forced, perKw * kw.Slope / cell.Kept));
        }

        // To stop charging frees more power than the charge stores. That counts until the energy no longer backs it.
        double loss = (1 / (cell.ChargeEfficiency * cell.DischargeEfficiency)) - 1,
            backsAll = LimitsAt(cell, step).Backing + cell.MostFall;
        rise.Rebate = backsAll < rise.Highest ? loss * pay : 0;
        rise.RebatedRise = new(-backsAll / loss, 1 / loss);
        return rise.Rebate > 0 || rise.Limits.Count > 0 ? rise : null;
    }

    /// <summary>
    /// Makes the changes keep the least power and the true charge curve, which pricing relaxes. The energy follows the
    /// mixture's, and runs ahead of it where the curve would otherwise leave it behind.
    /// </summary>
    private void KeepTrueLimits(in PricedStore cell, ReadOnlySpan<double> drift)
    {
        // The spare room is that of the steps still to come in which the mixture surely charges.
        double energy = cell.Initial,
            spare = 0;
        int lastRise = -1;
        for (int step = cell.First; step < cell.End; step++)
        {
            spare += Spare(cell, step);
            lastRise = changes[step] > cell.Tolerance ? step : lastRise;
            levels[step] = energy = (cell.Kept * energy) + changes[step];
        }

        for (int step = cell.End - 1; step > cell.First && cell.Taper is { IsConcave: false }; step--)
        {
            double needed = cell.Physics.LeastBefore(levels[step], cell.Share(step));
            levels[step - 1] = Math.Max(levels[step - 1], Math.Min(needed, LimitsAt(cell, step - 1).Ceiling));
        }

        energy = cell.Initial;
        for (int step = cell.First; step < cell.End; step++)
        {
            spare -= Spare(cell, step);
            double share = cell.Share(step),
                idle = cell.Kept * energy,
                least = step == lastRise ? 0 : share * cell.LeastRise,
                most = Math.Min(share * cell.Physics.MostRiseFrom(energy), LimitsAt(cell, step).Ceiling - idle),
                change = Math.Min(most, Math.Max(levels[step] - idle, Math.Min(0, changes[step])));
            if (change > 0 && change < least)
            {
                bool isOn = change > spare || change + (cell.Physics.StoredPerKw * drift[step]) >= least / 2;
                change = isOn && least <= most && changes[step] > cell.Tolerance ? least : 0;
            }

            energy = idle + (changes[step] = change);
        }
    }

    private double Spare(in PricedStore cell, int step) =>
        changes[step] >= cell.Share(step) * cell.LeastRise ? (cell.Share(step) * cell.MostRise) - changes[step] : 0;

    /// <summary>Adds the powers that make the changes, and returns their own cost.</summary>
    private double Follow(in PricedStore cell, Span<double> sum)
    {
        double energy = cell.Initial,
            delivered = 0,
            shortfall = 0;
        for (int step = cell.First; step < cell.End; step++)
        {
            double power = cell.PowerOf(changes[step]);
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
            + (cell.TargetPenalty * shortfall);
    }

    /// <summary>
    /// Adds the headroom that the changes leave. Pricing lets the energy below a soft floor back headroom too, and this
    /// returns the pay that it has so overstated.
    /// </summary>
    private double AddHeadroom(in PricedStore cell, ReadOnlySpan<double> perKwh)
    {
        double energy = cell.Initial,
            overstated = 0;
        for (int step = 0; step < Headroom?.Length; step++)
        {
            energy = (cell.Kept * energy) + changes[step];
            ref readonly EnergyLimits now = ref LimitsAt(cell, step);
            double unusedKw = cell.PowerOf(-cell.MostFall) - cell.PowerOf(changes[step]),
                kw = Math.Max(0, Math.Min(unusedKw, (energy - now.Least) * cell.KwPerFall)),
                pricedKw = Math.Min(unusedKw, (energy - now.Backing) * cell.KwPerFall);
            Headroom[step] += kw;
            overstated += perKwh.IsEmpty ? 0 : Terms.Hours * perKwh[step] * Math.Max(0, pricedKw - kw);
        }

        return overstated;
    }
}
