using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>A long window reduced to a few dozen periods on one bus, with only what decides the worth of stored energy.</summary>
internal sealed class CoarseCase
{
    private const int MostPeriods = 28, MostStores = 4;

    // What may be needed later counts for less than the same now. Otherwise a store on a flat price would never discharge,
    // and a generator would run for a night that turns out shorter.
    private const double Discount = 0.95;

    private const string PoolName = "stores";

    private readonly MicrogridCase ahead;
    private readonly int stride, periods;
    private readonly double usualPrice;

    public CoarseCase(MicrogridCase ahead, int horizonSteps)
    {
        // A stride that divides the horizon puts its end between two periods.
        int least = (ahead.HorizonSteps + MostPeriods - 1) / MostPeriods;
        stride = Enumerable.Range(least, (least / 2) + 1).FirstOrDefault(steps => horizonSteps % steps == 0, least);
        (this.ahead, periods) = (ahead, ahead.HorizonSteps / stride);
        Boundary = ahead.HorizonSteps > horizonSteps ? (int)Math.Round((double)horizonSteps / stride) : periods;

        (double[] firm, double[] flexible, double flexiblePenalty) = Demand();
        double[] renewable = Sum(ahead.Renewables.Select(plant => plant.PKw), least: 0);
        double usualDeficitKw = Enumerable.Range(0, periods).Select(period => firm[period] + flexible[period] - renewable[period]).Where(kw => kw > 0).DefaultIfEmpty().Average();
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
            Grid = ahead.Grid?.MapValues(Coarsen) switch { ScheduledGrid agreed => agreed with { ScheduleKvar = 0 }, var other => other },
            Generators = units,
            Storage = IsPooled ? [Pool(stores)] : [.. stores],
            Renewables = [new() { Name = "", PKw = renewable.Zip(firm, (available, wanted) => available + Math.Max(0, -wanted)).ToArray() }],

            // Any load may be shed here, so that a shortage has a price.
            Loads = [.. Sheddable(firm, ahead.Penalties.Critical), .. Sheddable(flexible, flexiblePenalty)],
        };
    }

    public MicrogridCase Site { get; }

    /// <summary>The first period past the horizon.</summary>
    public int Boundary { get; }

    private bool IsPooled => ahead.Storage.Length > MostStores;

    /// <summary>The store of <see cref="Site"/> that stands for one.</summary>
    public string NameOf(Storage store) => IsPooled ? PoolName : store.Name;

    /// <summary>What a kWh in a store is worth when nothing is known of its use but the site's usual price.</summary>
    public double UsualWorth(Storage store) => Math.Max(0, Discount * (usualPrice - store.WearPerKwh) * store.DischargeEfficiency);

    private static IEnumerable<Load> Sheddable(double[] kw, double penalty) =>
        kw.Max() > 0 ? [new() { Name = "", Kind = LoadKind.Interruptible, PenaltyPerKwh = penalty, PKw = Array.ConvertAll(kw, power => Math.Max(0, power)) }] : [];

    /// <summary>
    /// An LP would serve any load at a unit's best cost per kWh. Really the unit either follows the load, at a worse one,
    /// or runs in bursts at its best and pays for the trip through a store.
    /// </summary>
    private Generator AtFlatPrice(Generator unit, double loadKw)
    {
        double carbon = ahead.CarbonCost(unit.Co2KgPerKwh), best = UsualPrice.Best(unit) + carbon, following = UsualPrice.At(unit, Math.Clamp(loadKw, unit.PMinKw, unit.PMaxKw)) + carbon;
        double bursts = ahead.Storage.Where(store => store.ChargeKw > 0).Select(store => (best / (store.ChargeEfficiency * store.DischargeEfficiency)) + store.WearPerKwh).DefaultIfEmpty(following).Min();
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
        (Storage)store.MapValues(Coarsen) with { Bus = null, GridForming = true, QMinKvar = 0, QMaxKvar = 0, EndValuePerKwh = store.AutoEndValue ? UsualWorth(store) : store.EndValuePerKwh };

    /// <summary>A value that is only ever 0 or 1 may have to stay so, and is sampled; any other takes its mean.</summary>
    private StepValue Coarsen(string field, StepValue value) =>
        value.IsConstant ? value
        : value.Entries.All(entry => entry is 0 or 1) ? Enumerable.Range(0, periods).Select(period => value[(period * stride) + (stride / 2)]).ToArray()
        : Sum([value]);

    private double[] Sum(IEnumerable<StepValue> values, double least = double.MinValue)
    {
        double[] means = new double[periods];
        foreach (StepValue value in values)
        {
            for (int step = 0; step < periods * stride; step++)
            {
                means[step / stride] += Math.Max(least, value[step]) / stride;
            }
        }

        return means;
    }

    /// <summary>Cars and appliances draw evenly over the time that is left to them, and thermal loads what holds their band.</summary>
    private (double[] Firm, double[] Flexible, double FlexiblePenalty) Demand()
    {
        ImmutableArray<Load> sheddable = ahead.Loads.RemoveAll(load => load.Kind == LoadKind.Critical);
        double[] flexible = Sum(sheddable.Select(load => load.PKw));
        double total = flexible.Sum(), usual = ahead.Penalties.Interruptible;
        double penalty = total > 0 ? sheddable.Sum(load => (load.PenaltyPerKwh ?? usual) * Sum([load.PKw]).Sum()) / total : usual;
        foreach (Vehicle car in ahead.Vehicles)
        {
            Spread(flexible, car.EnergyKwh, car.ArriveMinute, car.DepartMinute, car.PMaxKw);
        }

        foreach (Appliance appliance in ahead.Appliances)
        {
            double kwh = appliance.ProfileKw.Sum() * (appliance.ProfileStepMinutes ?? ahead.StepMinutes) / 60;
            Spread(flexible, kwh, appliance.EarliestMinute, appliance.DeadlineMinute, appliance.ProfileKw.DefaultIfEmpty().Max());
        }

        foreach (ThermalLoad heater in ahead.ThermalLoads)
        {
            double[] ambient = Sum([heater.AmbientC]), held = Sum([heater.Cop > 0 ? heater.TMinC : heater.TMaxC]);
            for (int period = 0; period < periods && heater.Cop != 0; period++)
            {
                flexible[period] += Math.Clamp(heater.LossKwPerC * (held[period] - ambient[period]) / heater.Cop, 0, heater.PMaxKw);
            }
        }

        return (Sum(ahead.Loads.Where(load => load.Kind == LoadKind.Critical).Select(load => load.PKw)), flexible, penalty);
    }

    private void Spread(double[] kw, double kwh, double fromMinute, double toMinute, double mostKw)
    {
        double minutes = stride * ahead.StepMinutes, from = Math.Max(0, fromMinute) / minutes, to = toMinute / minutes;
        for (int period = (int)Math.Min(from, periods); period < Math.Min(to, periods) && to > from; period++)
        {
            kw[period] += Math.Min(mostKw, 60 * kwh / (minutes * (to - from))) * (Math.Min(to, period + 1) - Math.Max(from, period));
        }
    }

    private Storage Pool(Storage[] stores)
    {
        double capacity = stores.Sum(store => store.EMaxKwh[0]);
        return new()
        {
            Name = PoolName,
            ChargeKw = stores.Sum(store => store.ChargeKw),
            DischargeKw = stores.Sum(store => store.DischargeKw),
            EInitialKwh = stores.Sum(store => store.EInitialKwh),
            EMinKwh = Sum(ahead.Storage.Select(store => store.EMinKwh)),
            EMaxKwh = Sum(ahead.Storage.Select(store => store.EMaxKwh)),
            EFinalKwh = stores.Sum(store => store.EFinalKwh),
            ChargeEfficiency = Mean(store => store.ChargeEfficiency),
            DischargeEfficiency = Mean(store => store.DischargeEfficiency),
            SelfDischargePerHour = Mean(store => store.SelfDischargePerHour),
            WearPerKwh = Mean(store => store.WearPerKwh),
            EndValuePerKwh = Mean(store => store.EndValuePerKwh),
        };

        double Mean(Func<Storage, double> figure) => capacity > 0 ? stores.Sum(store => store.EMaxKwh[0] * figure(store)) / capacity : stores.Average(figure);
    }
}
