using MicrogridEngine.Checking;
using MicrogridEngine.Kinds;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Studies;

/// <summary>
/// An island on one bus, with one store and no ramps: a relaxation of the real one, and often the same thing. The
/// store's energy is what it could deliver, and is counted in units of <see cref="UnitKwh"/>. Fuel is counted in tanks.
/// </summary>
internal sealed class LumpedIsland
{
    /// <summary>Ranges are widened by this, so that a single point has a length and a tie is not lost.</summary>
    public const double Margin = 1e-11;

    private const int MostUnits = 4;

    // A step that leaves less of the energy than this squeezes the pieces of a function into its rounding.
    private const double LeastKept = 0.01;

    private readonly IslandStep[] steps;
    private readonly Generator[] units;
    private readonly bool areUnitsMerged;
    private readonly double perKw;
    private readonly double chargeKw;
    private readonly double dischargeKw;
    private readonly double roundTrip;

    // By set of generators, the fuel of a step against their summed power.
    private readonly Piecewise[] fuelOfSet;

    public LumpedIsland(IslandedSite island, IslandStep[] steps, Tank tank)
    {
        MicrogridCase site = island.Whole;
        Storage[] stores = [.. site.Storage];
        this.steps = steps;
        units = [.. site.Generators.Select(tank.Metered)];
        areUnitsMerged = units.Length > MostUnits;
        units = areUnitsMerged ? [Merged(units)] : units;
        States = new(units, site);
        IsExact =
            stores is [] or [{ ChargeCurve.IsEmpty: true }]
            && !areUnitsMerged
            && States.KeepsMinimumTimes
            && !units.Any(unit => new GeneratorRamp(unit, site.StepMinutes).Binds)
            && Array.TrueForAll(steps, step => step.OptionalKvarSize == 0);

        // An ample capacity or limit must not cost precision, so each is cut to what an outage could use.
        double capacityKwh = stores.Sum(store => DeviceSize.Peak(store.EMaxKwh)),
            stepKwh = site.StepHours * steps.Max(step => Math.Abs(step.CriticalKw));
        UnitKwh = stepKwh > 0 ? Math.Clamp(capacityKwh, stepKwh, island.MostSteps * stepKwh) : Math.Max(capacityKwh, 1);
        perKw = site.StepHours / UnitKwh;
        Kept = stores.Select(store => new StorePhysics(store, site.StepHours).Kept).DefaultIfEmpty(1).Max();
        roundTrip = stores.Select(store => store.ChargeEfficiency * store.DischargeEfficiency).DefaultIfEmpty(1).Max();
        IsExact &= Kept > LeastKept;
        dischargeKw = stores.Sum(store => store.DischargeKw);
        chargeKw = stores.Sum(store =>
            Math.Min(store.ChargeKw, DeviceSize.Peak(store.EMaxKwh) / (site.StepHours * store.ChargeEfficiency))
        );
        double mostKw = chargeKw + steps.Max(step => Math.Abs(step.CriticalKw) + step.OptionalKw),
            tanksPerHour = site.StepHours / (tank.Litres is > 0 and < double.PositiveInfinity ? tank.Litres : 1);
        MostFuel = tank.Litres > 0 ? 1 : 0;
        fuelOfSet = [.. Enumerable.Range(0, States.Sets).Select(_ => new Piecewise())];
        fuelOfSet[0].Append(-Margin, Margin, 0, 0);
        LowerEnvelope envelope = new();
        for (int set = 1; set < States.Sets; set++)
        {
            int last = int.Log2(set);
            foreach (ConvexMove move in MovesAdding(FuelOf(units[last], mostKw, tanksPerHour)))
            {
                envelope.AddConvolution(fuelOfSet[set - (1 << last)].Segments, move, double.MinValue, double.MaxValue);
            }

            envelope.Take(ref fuelOfSet[set]);
        }
    }

    /// <summary>Whether nothing was relaxed, if the island <see cref="IslandedSite.IsPlain"/>.</summary>
    public bool IsExact { get; }

    public UnitStates States { get; }

    public double UnitKwh { get; }

    /// <summary>The share of the energy that a step's self-discharge leaves.</summary>
    public double Kept { get; }

    public double MostFuel { get; }

    /// <summary>The set of generators that are available in a step.</summary>
    public int Available(int step)
    {
        int set = 0;
        for (int unit = 0; unit < units.Length; unit++)
        {
            set |= units[unit].Available[step] == 1 ? 1 << unit : 0;
        }

        return set;
    }

    /// <summary>
    /// The fuel that a set of generators burns in a step, against the energy that the store gains. It is empty if that
    /// set cannot serve the critical load.
    /// </summary>
    public ConvexMove[] Moves(int step, int set, LowerEnvelope envelope)
    {
        IslandStep now = steps[step];
        (int formers, double leastKvar, double mostKvar) = (0, now.LeastKvar, now.MostKvar);
        foreach ((int index, Generator unit) in units.Index())
        {
            bool isOn = ((set >> index) & 1) == 1;
            if (unit.Available[step] == 0 ? isOn : unit.MustRun[step] == 1 && !isOn)
            {
                return [];
            }

            formers += isOn && unit.HoldsIsland ? (areUnitsMerged ? Math.Max(1, now.UnitsNeeded) : 1) : 0;
            (leastKvar, mostKvar) = isOn
                ? (leastKvar + unit.QMinKvar, mostKvar + unit.QMaxKvar)
                : (leastKvar, mostKvar);
        }

        bool isDark = now.MayBeDark && formers == 0;
        double freeKvar = now.OptionalKvarSize + (1e-9 * Math.Abs(now.CriticalKvar));
        if (
            formers < now.UnitsNeeded
            || (isDark && now.HasLoad)
            || now.CriticalKvar + freeKvar < leastKvar
            || now.CriticalKvar - freeKvar > mostKvar
        )
        {
            return [];
        }

        // charging = generated - rest, where the rest of the site takes from (critical - renewable) to (critical +
        // interruptible). In the dark nothing flows.
        ConvexMove rest = new();
        rest.Begin((isDark ? 0 : perKw * (now.CriticalKw - now.RenewableKw)) - Margin, 0, 0);
        rest.Append(new((isDark ? 0 : perKw * (now.RenewableKw + now.OptionalKw)) + (2 * Margin), 0, 0));
        Piecewise byCharging = new();
        (double least, double most) = isDark ? (0, 0) : (-perKw * dischargeKw, perKw * chargeKw);
        envelope.AddConvolution(fuelOfSet[set].Segments, rest, least - Margin, most + Margin);
        envelope.Take(ref byCharging);
        Piecewise byGain = new();
        foreach (Piecewise.Segment piece in byCharging.Segments)
        {
            double from = Math.Max(piece.Left, 0);
            byGain.Append(piece.Left, Math.Min(piece.Right, 0), piece.Value, piece.Slope);
            byGain.Append(roundTrip * from, roundTrip * piece.Right, piece.At(from), piece.Slope / roundTrip);
        }

        return MovesAdding(byGain.Segments);
    }

    /// <summary>The moves that add some amount to a state, at the cost that a function gives for that amount.</summary>
    private static ConvexMove[] MovesAdding(ReadOnlySpan<Piecewise.Segment> cost)
    {
        List<ConvexMove> moves = [];
        for (int run; !cost.IsEmpty; cost = cost[run..])
        {
            // A move leads from the new state back to the old one, so it is the stretch reversed.
            run = Piecewise.ConvexRun(cost);
            ConvexMove move = new();
            move.Begin(-cost[run - 1].Right, cost[run - 1].At(cost[run - 1].Right), 0);
            for (int piece = run - 1; piece >= 0; piece--)
            {
                move.Append(new(cost[piece].Right - cost[piece].Left, -cost[piece].Slope, 0));
            }

            moves.Add(move);
        }

        return [.. moves];
    }

    /// <summary>One unit that can do all that these can, with no more fuel.</summary>
    private static Generator Merged(Generator[] all) =>
        new()
        {
            Name = "",
            PMaxKw = all.Sum(unit => unit.PMaxKw),
            QMinKvar = all.Sum(unit => Math.Min(0, unit.QMinKvar)),
            QMaxKvar = all.Sum(unit => Math.Max(0, unit.QMaxKvar)),
            CostPerKwh = all.SelectMany(
                    unit => unit.CostPieces().Select(piece => piece.ToKw).Append(unit.PMinKw).Where(kw => kw > 0),
                    (unit, kw) => unit.HourlyCostAt(kw) / kw
                )
                .DefaultIfEmpty()
                .Min(),
        };

    private Piecewise.Segment[] FuelOf(Generator unit, double mostKw, double tanksPerHour) =>
        [
            .. unit.CostPieces()
                .Where(piece => piece.FromKw <= mostKw)
                .Select(piece => new Piecewise.Segment(
                    perKw * piece.FromKw,
                    perKw * Math.Min(piece.ToKw, mostKw),
                    tanksPerHour * unit.HourlyCostAt(piece.FromKw),
                    tanksPerHour * piece.PerKwh / perKw
                )),
        ];
}
