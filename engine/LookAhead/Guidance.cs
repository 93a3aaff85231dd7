using System.Collections.Immutable;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Forecasting;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;
using MicrogridEngine.Sites;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// What a control step learns from looking past its horizon and allowing for error: the worth of stored energy, the
/// peaks that pay, and on a small site the generators to run now.
/// </summary>
internal sealed class Guidance
{
    /// <summary>
    /// More stores than this are a fleet, which is given one value a store and no rule for its inverters.
    /// </summary>
    public const int MostStores = 16;

    private const double LeastHours = 36,
        MostHours = 14 * 24,
        HoursPastHorizon = 12;
    private const int MostStepsPastHorizon = 4096;

    // The look-ahead does not count a unit's minimum times, so it commits only units whose times are this short.
    private const double LongestMinimumMinutes = 60;

    private readonly Modes modes;
    private readonly ValueFunction values;
    private readonly EnergyCurve[] afterFirstStep;
    private readonly MicrogridCase ahead;
    private readonly Stage first;
    private readonly double firstScheduledKw;
    private readonly int mode;

    private Guidance(Observation observed, (Schedule? Plan, int Age) last, MicrogridCase ahead, Storage[] stores)
    {
        MicrogridCase window = observed.Forecast;
        Stage[] stages = Stage.Cut(ahead, window.HorizonSteps);
        double[] pastKw = observed.PastNetKw();
        DailyPattern pattern = DailyPattern.Of(pastKw, ahead);
        (double[] netKw, double sizeKw) = ahead.UncertainNetKw();

        // Until a whole day has been seen, the forecast mostly repeats the present, and would make a spike last all
        // day.
        bool isNew = pattern.Days == 0 && observed.Source == ForecastSource.History;
        if (isNew && pastKw.Length > 0 && (ahead.Grid as MarketGrid)?.Charges.Any() is true)
        {
            NetLoadChain.FadeToMedian(netKw, pastKw, ahead.StepHours);
        }

        NetLoadChain chain = new(pattern, netKw, observed.Source, sizeKw, stages);
        double[] scheduledKw = ScheduledDraw(ahead, last.Plan, last.Age);
        Pool = PooledStore.Of(stores, ahead);
        double highestKw = stages.Select((stage, index) => chain.LevelsKw[index].Max() + stage.Mean(scheduledKw)).Max();
        double[] expectedKw =
        [
            .. stages.SelectMany(
                (stage, index) => Enumerable.Repeat(chain.MeanKw(index) + stage.Mean(scheduledKw), stage.Steps)
            ),
        ];
        modes = ModesOf(ahead, pattern, highestKw, expectedKw);
        values = new(ahead, Pool, modes, chain, stages, index => stages[index].Mean(scheduledKw), window.HorizonSteps);
        (this.ahead, first, firstScheduledKw) = (ahead, stages[0], scheduledKw[0]);

        // On a new site, any bet on the sun or the wind is blind. With nothing else to prepare for, a kWh is then worth
        // just under the cheapest source's, which makes the stores follow the load as the rule does.
        bool isBlind =
            isNew
            && modes.Peaks.Length == 0
            && ahead.UncertainDevices().Any(entry => entry.Power is { IsRenewable: true, PKw.IsConstant: false })
            && Pool.EMinKwh.IsConstant
            && ahead.Grid is null or { Connected.IsConstant: true };
        afterFirstStep = isBlind
            ? Array.ConvertAll(values.AfterFirstStep, curve => curve.Straight(Pool.EndValuePerKwh))
            : values.AfterFirstStep;

        // Nor is a peak raised further than it must be, on so little evidence.
        mode = BestFirstMode(netKw[0], candidate => !isNew || modes.HasLowestPeaks(candidate));

        // The plan knows what the look-ahead leaves out, and with an exact forecast it has no error to allow for.
        DrivesStores =
            observed.Source != ForecastSource.Exact
            && stores.Length == window.Storage.Length
            && stores.Length is > 0 and <= MostStores
            && window is { Network: null, Reserve: null, Carbon: null or { CapKg: null }, MinGridForming: 0 }
            && modes.Units.IsEverySet
            && !NeedsGeneratorForMoreThanPower(window)
            && stores.All(store => store is { EFinalKwh: 0, EMinKwh.IsConstant: true, EMaxKwh.IsConstant: true });
        bool commits =
            DrivesStores
            && window.Generators.All(unit =>
                Math.Max(unit.MinUpMinutes, unit.MinDownMinutes) <= Math.Max(LongestMinimumMinutes, window.StepMinutes)
                && !(unit.RampKwPerMinute * window.StepMinutes < unit.PMaxKw)
            );
        Statuses = commits
            ? modes.Units.Statuses(modes.UnitSet(mode)).ToImmutableDictionary()
            : ImmutableDictionary<string, bool>.Empty;
    }

    public Storage Pool { get; }

    /// <summary>Whether the stores follow <see cref="Curve"/> in the first step, rather than the plan.</summary>
    public bool DrivesStores { get; }

    /// <summary>The cost of all that follows the first step.</summary>
    public EnergyCurve Curve => afterFirstStep[mode];

    /// <summary>The imports that the first step is to stay under.</summary>
    public ImportCap[] Caps => modes.Caps(mode, first);

    /// <summary>The generators' statuses in the first step, where the look-ahead chooses them.</summary>
    public ImmutableDictionary<string, bool> Statuses { get; }

    /// <summary>
    /// Looks ahead, or returns null for a site with no peak to choose and no store that needs a value.
    /// </summary>
    public static Guidance? Of(Observation observed, Schedule? lastPlan, int planAge)
    {
        MicrogridCase window = observed.Forecast;
        bool choosesPeak =
            (window.Grid as MarketGrid)?.Charges.Any() is true
            && window.Devices.Any(device =>
                device.Control().Uncertain is null or { IsRenewable: false, IsCurtailable: true }
            );
        if (!choosesPeak && !window.Storage.Any(store => store.LearnsEndValue))
        {
            return null;
        }

        // A store that lasts for days needs a view several times as long.
        double lastsHours =
            window.Storage.Sum(store => store.EMaxKwh[0])
            / Math.Max(window.UncertainNetKw().SizeKw, window.Storage.Sum(store => store.DischargeKw));
        double hours =
            Math.Max(Math.Min(MostHours, double.IsFinite(lastsHours) ? 3 * lastsHours : 0), LeastHours)
            - (window.HorizonSteps * window.StepHours);
        int further = Math.Min(window.StepsCovering(60 * Math.Max(hours, HoursPastHorizon)), MostStepsPastHorizon);
        MicrogridCase ahead = LongerWindow.Cut(window, further, observed.Ahead);
        return new(observed, (lastPlan, planAge), ahead, [.. ahead.Storage.Where(store => store.LearnsEndValue)]);
    }

    /// <summary>
    /// The horizon to plan. Its stores have end values, and the peaks that pay count as paid for. With flexible loads a
    /// further kW costs one day's share of its charge, since a load that needs it today will on the other days too.
    /// </summary>
    public MicrogridCase Apply(MicrogridCase window, bool takesBends) =>
        window with
        {
            Storage =
            [
                .. window.Storage.Select(store =>
                    !store.LearnsEndValue
                        ? store
                        : PooledStore.Valued(
                            store,
                            Pool,
                            values.AtHorizon[mode],
                            takesBends && window.Storage.Length <= MostStores
                        )
                ),
            ],
            Grid = window.Grid is MarketGrid market ? market.WithCharges(market.Charges.Select(Shared)) : window.Grid,
        };

    /// <summary>
    /// The plan, with the units that start and stop for nothing switched as the step's real load asks. Such a unit is
    /// not committed ahead, any more than it is under a rule.
    /// </summary>
    public Commitment WithFreeUnitsSwitched(Commitment commitment)
    {
        HashSet<string> free =
        [
            .. commitment
                .Step.Generators.Where(unit =>
                    Statuses.ContainsKey(unit.Name)
                    && unit.StartCost + unit.StopCost + unit.MinUpMinutes + unit.MinDownMinutes == 0
                )
                .Select(unit => unit.Name),
        ];
        if (free.Count == 0 || Statuses.Any(unit => commitment.Plan.Schedule.Devices[unit.Key].On[0] != unit.Value))
        {
            return commitment;
        }

        int real = BestFirstMode(commitment.Step.UncertainNetKw().Kw[0], candidate =>
            modes
                .Units.Statuses(modes.UnitSet(candidate))
                .All(unit => free.Contains(unit.Key) || unit.Value == Statuses[unit.Key])
        );
        return commitment.Replanned(
            modes
                .Units.Statuses(modes.UnitSet(real))
                .Where(unit => unit.Value != Statuses[unit.Key])
                .Select(unit => KeyValuePair.Create(unit.Key, Plan.Steady(0) with { On = [unit.Value] }))
        );
    }

    /// <summary>Whether a generator may have to run to hold an island, or to supply reactive power.</summary>
    private static bool NeedsGeneratorForMoreThanPower(MicrogridCase window) =>
        !window.Generators.IsEmpty
        && (
            Island.StepsNeedingGenerator(window).Any()
            || Enumerable
                .Range(0, window.HorizonSteps)
                .Any(step =>
                {
                    double kvar = window
                        .UncertainDevices()
                        .Sum(entry => (entry.Power.IsRenewable ? -1 : 1) * entry.Power.QKvar[step]);
                    Grid? grid = window.IsIsland(step) ? null : window.Grid;
                    double gridKvar = grid is MarketGrid market ? market.QLimitKvar ?? double.PositiveInfinity : 0;
                    kvar -= (grid as ScheduledGrid)?.ScheduleKvar[step] ?? 0;
                    return kvar > gridKvar + window.Storage.Sum(store => store.QMaxKvar)
                        || kvar < window.Storage.Sum(store => store.QMinKvar) - gridKvar;
                })
        );

    /// <summary>
    /// What the devices that are neither forecast nor dispatched here will draw: as last planned, and else evenly.
    /// </summary>
    private static double[] ScheduledDraw(MicrogridCase ahead, Schedule? plan, int planAge)
    {
        Device[] scheduled = [.. ahead.Devices.Where(InverterRule.IsScheduled)];
        CoarseDemand even = new(ahead, 1, ahead.HorizonSteps);
        Array.ForEach(scheduled, device => device.Model().AddTo(even));
        double[] kw = [.. even.Firm.Select((firm, step) => firm + even.Flexible[step] - even.Free[step])];
        if (plan is not null && scheduled.All(device => plan.Devices.ContainsKey(device.Name)))
        {
            for (int step = 0; step < Math.Min(kw.Length, plan.Grid.PKw.Length - planAge); step++)
            {
                kw[step] = scheduled.Sum(device => InverterRule.DrawKw(device, plan, planAge + step));
            }
        }

        return kw;
    }

    /// <summary>
    /// Each peak multiplies the work, so only the dearest two charges are states, or one beside many generators.
    /// </summary>
    private Modes ModesOf(MicrogridCase ahead, DailyPattern pattern, double highestKw, double[] expectedKw)
    {
        UnitSets units = new(ahead);
        Stage whole = new(0, ahead.HorizonSteps);
        IEnumerable<DemandCharge> charges = ((ahead.Grid as MarketGrid)?.Charges ?? [])
            .Where(charge => charge.PerKw > 0 && whole.Mean(charge.When) > 0)
            .OrderByDescending(charge => charge.PerKw);
        return new(
            ahead,
            units,
            [
                .. charges.Select(
                    (charge, rank) =>
                        new PeakLevels(
                            charge,
                            ahead,
                            pattern,
                            Pool,
                            highestKw,
                            expectedKw,
                            isState: rank < (units.Count <= 2 ? 2 : 1)
                        )
                ),
            ]
        );
    }

    /// <summary>The mode that is cheapest for the first step at a net load, with the cost of getting into it.</summary>
    private int BestFirstMode(double netKw, Func<int, bool> isOpen)
    {
        ResidualCost[] costs = modes.CostsIn(first);
        (double Cost, int Mode)[] best =
        [
            .. Enumerable
                .Range(0, modes.Count)
                .Select(candidate =>
                    (
                        isOpen(candidate) && modes.Units.IsAllowedNow(modes.UnitSet(candidate), ahead)
                            ? LeastCost(
                                costs[candidate],
                                afterFirstStep[candidate],
                                netKw + firstScheduledKw,
                                ahead.StepHours
                            )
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

    private double LeastCost(ResidualCost cost, EnergyCurve after, double netKw, double hours)
    {
        StorePhysics physics = new(Pool, hours);
        (double least, double most) = physics.PowerRange;
        double cornerKw = cost.LeastKw;
        return cost
            .Bands.Select(band => netKw - (cornerKw += band.Kw))
            .Concat(Enumerable.Range(0, after.Costs.Length).Select(level => physics.PowerToReach(after.KwhAt(level))))
            .Concat([0, netKw - cost.LeastKw])
            .Select(kw => Math.Clamp(kw, least, most))
            .Min(kw =>
                (hours * (cost.At(netKw - kw) + (Pool.WearPerKwh * Math.Max(0, kw))))
                + after.CostAt(physics.EnergyAfter(kw))
            );
    }

    private DemandCharge Shared(DemandCharge charge) =>
        Array.FindIndex(modes.Peaks, peak => peak.Field == charge.Field) is >= 0 and int index
            ? charge with
            {
                PeakSoFarKw = modes.Peaks[index].Kw[modes.Level(mode, index)],
                PerKw = ahead.Devices.Any(InverterRule.IsScheduled) ? modes.Peaks[index].SharedPerKw : charge.PerKw,
            }
            : charge;
}
