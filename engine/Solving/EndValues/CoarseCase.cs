using System.Collections.Immutable;
using MicrogridEngine.Kinds;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Solving;

/// <summary>
/// A long window reduced to a few dozen periods on one bus, with only what decides the worth of stored energy.
/// </summary>
internal sealed class CoarseCase
{
    private const int MostPeriods = 28,
        MostStores = 4;

    // What may be needed later counts for less than the same now. Otherwise a store on a flat price would never
    // discharge, and a generator would run for a night that turns out shorter.
    private const double Discount = 0.95;

    private const string PoolName = "stores";

    private readonly MicrogridCase ahead;
    private readonly CoarseDemand demand;
    private readonly int stride,
        periods;
    private readonly double usualPrice;

    public CoarseCase(MicrogridCase ahead, int horizonSteps)
    {
        // A stride that divides the horizon puts its end between two periods.
        int least = (ahead.HorizonSteps + MostPeriods - 1) / MostPeriods;
        stride = Enumerable.Range(least, (least / 2) + 1).FirstOrDefault(steps => horizonSteps % steps == 0, least);
        (this.ahead, periods) = (ahead, ahead.HorizonSteps / stride);
        Boundary = ahead.HorizonSteps > horizonSteps ? (int)Math.Round((double)horizonSteps / stride) : periods;

        demand = new(ahead, stride, periods);
        foreach (Device device in ahead.Devices)
        {
            device.Model().AddTo(demand);
        }

        double[] firm = demand.Firm,
            flexible = demand.Flexible,
            renewable = demand.Free;
        double usualDeficitKw = Enumerable
            .Range(0, periods)
            .Select(period => firm[period] + flexible[period] - renewable[period])
            .Where(kw => kw > 0)
            .DefaultIfEmpty()
            .Average();
        ImmutableArray<Generator> units = [.. ahead.Generators.Select(unit => AtFlatPrice(unit, usualDeficitKw))];
        usualPrice = UsualPrice.Of(ahead with { Generators = units });
        Storage[] stores = [.. ahead.Storage.Select(Coarsen)];
        Site = new()
        {
            StepMinutes = stride * ahead.StepMinutes,
            HorizonSteps = periods,
            Start = ahead.Start,
            StartMinute = ahead.StartMinute,
            TimeZone = ahead.TimeZone,
            Penalties = ahead.Penalties,
            Carbon = ahead.Carbon is { } carbon ? carbon with { CapKg = null } : null,
            Grid = ahead.Grid?.MapValues(Coarsen) switch
            {
                ScheduledGrid agreed => agreed with { ScheduleKvar = 0 },
                var other => other,
            },
            Generators = units,
            Storage = IsPooled ? [Pool(stores)] : [.. stores],
            Renewables =
            [
                new()
                {
                    Name = "",
                    PKw = renewable.Zip(firm, (available, wanted) => available + Math.Max(0, -wanted)).ToArray(),
                },
            ],

            // Any load may be shed here, so that a shortage has a price.
            Loads = [.. Sheddable(firm, ahead.Penalties.Critical), .. Sheddable(flexible, demand.FlexiblePenalty)],
        };
    }

    public MicrogridCase Site { get; }

    /// <summary>The first period past the horizon.</summary>
    public int Boundary { get; }

    private bool IsPooled => ahead.Storage.Length > MostStores;

    /// <summary>The store of <see cref="Site"/> that stands for one.</summary>
    public string NameOf(Storage store) => IsPooled ? PoolName : store.Name;

    /// <summary>What a kWh in a store is worth when nothing is known of its use but the site's usual price.</summary>
    public double UsualWorth(Storage store) =>
        Math.Max(0, Discount * (usualPrice - store.WearPerKwh) * store.DischargeEfficiency);

    private static IEnumerable<Load> Sheddable(double[] kw, double penalty) =>
        kw.Max() > 0
            ?
            [
                new()
                {
                    Name = "",
                    Kind = LoadKind.Interruptible,
                    PenaltyPerKwh = penalty,
                    PKw = Array.ConvertAll(kw, power => Math.Max(0, power)),
                },
            ]
            : [];

    /// <summary>
    /// An LP would serve any load at a unit's best cost per kWh. Really the unit either follows the load, at a worse
    /// one, or runs in bursts at its best and pays for the trip through a store.
    /// </summary>
    private Generator AtFlatPrice(Generator unit, double loadKw)
    {
        double carbon = ahead.CarbonCost(unit.Co2KgPerKwh),
            best = UsualPrice.Best(unit) + carbon,
            following = UsualPrice.At(unit, Math.Clamp(loadKw, unit.PMinKw, unit.PMaxKw)) + carbon;
        double bursts = ahead
            .Storage.Where(store => store.ChargeKw > 0)
            .Select(store => (best / (store.ChargeEfficiency * store.DischargeEfficiency)) + store.WearPerKwh)
            .DefaultIfEmpty(following)
            .Min();
        return new()
        {
            Name = unit.Name,
            PMinKw = unit.MustRun == 0 ? 0 : unit.PMinKw,
            PMaxKw = unit.PMaxKw,
            CostPerKwh = Discount * (loadKw > 0 && loadKw < unit.PMinKw ? bursts : Math.Min(following, bursts)),
            Available = Coarsen("available", unit.Available),
            MustRun = Coarsen("must_run", unit.MustRun),
        };
    }

    private Storage Coarsen(Storage store) =>
        (Storage)store.MapValues(Coarsen) with
        {
            Bus = null,
            GridForming = true,
            QMinKvar = 0,
            QMaxKvar = 0,
            EndValuePerKwh = store.AutoEndValue ? UsualWorth(store) : store.EndValuePerKwh,
        };

    /// <summary>
    /// A value that is only ever 0 or 1 may have to stay so, and is sampled; any other takes its mean.
    /// </summary>
    private StepValue Coarsen(string field, StepValue value) =>
        value.IsConstant ? value
        : value.Entries.All(entry => entry is 0 or 1)
            ? Enumerable.Range(0, periods).Select(period => value[(period * stride) + (stride / 2)]).ToArray()
        : demand.Means(value);

    private Storage Pool(Storage[] stores)
    {
        double capacity = stores.Sum(store => store.EMaxKwh[0]);
        return new()
        {
            Name = PoolName,
            ChargeKw = stores.Sum(store => store.ChargeKw),
            DischargeKw = stores.Sum(store => store.DischargeKw),
            EInitialKwh = stores.Sum(store => store.EInitialKwh),
            EMinKwh = demand.Means(ahead.Storage.Select(store => store.EMinKwh)),
            EMaxKwh = demand.Means(ahead.Storage.Select(store => store.EMaxKwh)),
            EFinalKwh = stores.Sum(store => store.EFinalKwh),
            ChargeEfficiency = Mean(store => store.ChargeEfficiency),
            DischargeEfficiency = Mean(store => store.DischargeEfficiency),
            SelfDischargePerHour = Mean(store => store.SelfDischargePerHour),
            WearPerKwh = Mean(store => store.WearPerKwh),
            EndValuePerKwh = Mean(store => store.EndValuePerKwh),
        };

        double Mean(Func<Storage, double> figure) =>
            capacity > 0 ? stores.Sum(store => store.EMaxKwh[0] * figure(store)) / capacity : stores.Average(figure);
    }
}
