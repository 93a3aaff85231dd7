using System.Collections.Immutable;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Solving;

/// <summary>
/// A long window reduced to a few dozen periods on one bus, with only what decides the worth of stored energy.
/// </summary>
internal sealed class CoarseCase
{
    private const int MostPeriods = 28,
        MostStores = 4;

    private const string PoolName = "stores of ";

    private readonly MicrogridCase ahead;
    private readonly Dictionary<string, CoarseDemand> demands;
    private readonly ILookup<string, Storage> stores;
    private readonly int stride,
        periods;
    private readonly Dictionary<string, double> usualPrices;

    public CoarseCase(MicrogridCase ahead, int horizonSteps)
    {
        // A stride that divides the horizon puts its end between two periods.
        int least = (ahead.HorizonSteps + MostPeriods - 1) / MostPeriods;
        stride = Enumerable.Range(least, (least / 2) + 1).FirstOrDefault(steps => horizonSteps % steps == 0, least);
        (this.ahead, periods) = (ahead, ahead.HorizonSteps / stride);
        Boundary = ahead.HorizonSteps > horizonSteps ? (int)Math.Round((double)horizonSteps / stride) : periods;

        demands = Carriers
            .Others(ahead)
            .Prepend(Carriers.Electricity)
            .ToDictionary(carrier => carrier, _ => new CoarseDemand(ahead, stride, periods));
        foreach (Device device in ahead.Devices)
        {
            device.Model().AddTo(demands[device.CarrierName]);
        }

        ImmutableArray<Generator> units = [.. ahead.Generators.Select(AtFlatPrice)];
        usualPrices = UsualPrice.ByCarrier(ahead with { Generators = units });
        stores = ahead.Storage.ToLookup(store => store.Carrier);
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
                MarketGrid market => market.WithCharges(market.Charges),
                var other => other,
            },
            Generators = units,
            Converters = [.. ahead.Converters.Select(Coarsen)],
            Spill = ahead.Spill,
            Storage = [.. stores.SelectMany(alike => IsPooled(alike.Key) ? [Pool(alike)] : alike.Select(Coarsen))],
            Renewables = [.. demands.Select(entry => FreeSupply(entry.Key, entry.Value))],

            // Any load may be shed here, so that a shortage has a price.
            Loads =
            [
                .. demands.SelectMany(entry =>
                    Sheddable(entry.Key, entry.Value.Firm, ahead.Penalties.Critical)
                        .Concat(Sheddable(entry.Key, entry.Value.Flexible, entry.Value.FlexiblePenalty))
                ),
            ],
        };
    }

    public MicrogridCase Site { get; }

    /// <summary>The first period past the horizon.</summary>
    public int Boundary { get; }

    /// <summary>The store of <see cref="Site"/> that stands for one.</summary>
    public string NameOf(Storage store) => IsPooled(store.Carrier) ? PoolName + store.Carrier : store.Name;

    /// <inheritdoc cref="AutoEndValues.UsualWorth"/>
    public double UsualWorth(Storage store) => AutoEndValues.UsualWorth(store, usualPrices[store.Carrier]);

    private bool IsPooled(string carrier) => stores[carrier].Count() > MostStores;

    private static Renewable FreeSupply(string carrier, CoarseDemand demand) =>
        new()
        {
            Name = "",
            Carrier = carrier,
            PKw = demand.Free.Zip(demand.Firm, (available, wanted) => available + Math.Max(0, -wanted)).ToArray(),
        };

    private static IEnumerable<Load> Sheddable(string carrier, double[] kw, double penalty) =>
        kw.Max() > 0
            ?
            [
                new()
                {
                    Name = "",
                    Carrier = carrier,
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
    private Generator AtFlatPrice(Generator unit)
    {
        CoarseDemand demand = demands[unit.Carrier];
        double loadKw = Enumerable
            .Range(0, periods)
            .Select(period => demand.Firm[period] + demand.Flexible[period] - demand.Free[period])
            .Where(kw => kw > 0)
            .DefaultIfEmpty()
            .Average();
        double carbon = ahead.CarbonCost(unit.Co2KgPerKwh),
            best = UsualPrice.Best(unit) + carbon,
            following = UsualPrice.At(unit, Math.Clamp(loadKw, unit.PMinKw, unit.PMaxKw)) + carbon;
        double bursts = ahead
            .Storage.Where(store => store.ChargeKw > 0 && store.Carrier == unit.Carrier)
            .Select(store => (best / (store.ChargeEfficiency * store.DischargeEfficiency)) + store.WearPerKwh)
            .DefaultIfEmpty(following)
            .Min();
        return Unswitched(
            unit,
            UsualPrice.Discount * (loadKw > 0 && loadKw < unit.PMinKw ? bursts : Math.Min(following, bursts))
        );
    }

    private Converter Coarsen(Converter converter) =>
        (converter with { Bus = null }).WithUnit(
            Unswitched(converter.Unit, UsualPrice.Best(converter.Unit) + ahead.CarbonCost(converter.Co2KgPerKwh))
        );

    private Generator Unswitched(Generator unit, double perKwh) =>
        new()
        {
            Name = unit.Name,
            Carrier = unit.Carrier,
            PMinKw = unit.MustRun == 0 ? 0 : unit.PMinKw,
            PMaxKw = unit.PMaxKw,
            CostPerKwh = perKwh,
            Available = Coarsen("available", unit.Available),
            MustRun = Coarsen("must_run", unit.MustRun),
        };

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
        : demands[Carriers.Electricity].Means(value);

    private Storage Pool(IGrouping<string, Storage> alike)
    {
        Storage[] stores = [.. alike.Select(Coarsen)];
        double capacity = stores.Sum(store => store.EMaxKwh[0]);
        return new()
        {
            Name = PoolName + alike.Key,
            Carrier = alike.Key,
            ChargeKw = stores.Sum(store => store.ChargeKw),
            DischargeKw = stores.Sum(store => store.DischargeKw),
            EInitialKwh = stores.Sum(store => store.EInitialKwh),
            EMinKwh = demands[alike.Key].Means(alike.Select(store => store.EMinKwh)),
            EMaxKwh = demands[alike.Key].Means(alike.Select(store => store.EMaxKwh)),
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
