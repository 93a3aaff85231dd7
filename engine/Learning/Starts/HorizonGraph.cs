using MicrogridEngine.Modelling;

namespace MicrogridEngine.Learning;

/// <summary>
/// A horizon as the start network sees it: a vertex for each step, and one for each generator and store in each step. A
/// fleet's stores are one. Prices are multiples of <see cref="PricePerKwh"/> and powers of the mean load, so no feature
/// has a unit.
/// </summary>
internal sealed class HorizonGraph
{
    /// <summary>Changes whenever a feature or an output changes its meaning.</summary>
    public const string Scaling = "merit-order-1";

    /// <summary>The features of a vertex of either kind. A step's first is its merit-order price.</summary>
    public const int Features = 32;

    private const int FirstStepwiseFeature = 20,
        FirstOutlookFeature = 27;

    private readonly Formulation model;
    private readonly SupplyCurve merit;
    private readonly FlexibleLoad flexible;
    private readonly StoreSummary[] stores;
    private readonly StoreSummary allStores;
    private readonly int generators;
    private readonly int[] busOf;
    private readonly double hours;
    private readonly double loadKw;

    // By bus: what the stores draw if they spend their energy evenly, and the share of the load.
    private readonly double[] storesDrawKw;
    private readonly double[] loadShare;

    // By bus, scratch for one step: all that is drawn besides the loads, and how a kW and a kvar move the lowest and
    // the highest voltage.
    private readonly double[] extraKw;
    private readonly double[] lowPerKw;
    private readonly double[] lowPerKvar;
    private readonly double[] highPerKw;
    private readonly double[] highPerKvar;

    public HorizonGraph(Formulation model)
    {
        MicrogridCase window = model.Window;
        int buses = model.Feeder.BusCount;
        (this.model, Steps, generators, hours) = (
            model,
            model.Steps,
            window.Generators.Length,
            model.Steps * window.StepHours
        );
        (storesDrawKw, loadShare, extraKw) = (new double[buses], new double[buses], new double[buses]);
        (lowPerKw, lowPerKvar, highPerKw, highPerKvar) = (
            new double[buses],
            new double[buses],
            new double[buses],
            new double[buses]
        );
        (merit, flexible, allStores) = (
            new(model),
            new(window, model.Fleet?.Devices),
            StoreSummary.Of(window.Storage.AsSpan(), Steps)
        );
        stores = new StoreSummary[model.Fleet is null ? window.Storage.Length : Math.Min(1, window.Storage.Length)];
        (busOf, RatingsKw, Weights) = (new int[Devices], new double[Devices], new float[Devices]);
        (StepFeatures, DeviceFeatures, WeakestBus) = (
            new float[Steps * Features],
            new float[Devices * Steps * Features],
            new int[Steps]
        );
        loadKw = ShareOutLoad();
        PlaceDevices();
        PricePerKwh = UsualPrice();
        for (int device = 0; device < Devices; device++)
        {
            Span<float> first = FeaturesOf(device, 0);
            Describe(device, first);
            for (int step = 1; step < Steps; step++)
            {
                first.CopyTo(FeaturesOf(device, step));
            }
        }

        for (int step = 0; step < Steps; step++)
        {
            DescribeStep(step);
        }

        DescribeOutlook();
    }

    public int Steps { get; }

    /// <summary>
    /// The generators, then the stores. Without a fleet, a device's number is its number as an owner.
    /// </summary>
    public int Devices => generators + stores.Length;

    /// <summary>What supply usually costs here.</summary>
    public double PricePerKwh { get; }

    public double[] RatingsKw { get; }

    /// <summary>By device, its share of all ratings, which is the weight of its edges to the steps.</summary>
    public float[] Weights { get; }

    /// <summary>By step, then feature.</summary>
    public float[] StepFeatures { get; }

    /// <summary>By device, step and feature.</summary>
    public float[] DeviceFeatures { get; }

    /// <summary>By step, the bus with the lowest voltage under the merit order, or 0 with no network.</summary>
    public int[] WeakestBus { get; }

    private static float Flag(bool holds) => holds ? 1 : 0;

    private Span<float> FeaturesOf(int device, int step) =>
        DeviceFeatures.AsSpan(((device * Steps) + step) * Features, Features);

    private float Price(double perKwh) => RootScale.Of(perKwh / PricePerKwh);

    private float Power(double kw) => RootScale.Clamped(kw / loadKw);

    /// <summary>Returns the mean load.</summary>
    private double ShareOutLoad()
    {
        double total = 0;
        foreach (Injection[] step in model.Injections)
        {
            foreach (ref readonly Injection injection in step.AsSpan())
            {
                double kw = injection.Variable == Variable.None ? Math.Max(0, -injection.P) : 0;
                (loadShare[injection.Bus], total) = (loadShare[injection.Bus] + kw, total + kw);
            }
        }

        for (int bus = 0; bus < loadShare.Length; bus++)
        {
            loadShare[bus] = total > 0 ? loadShare[bus] / total : 1.0 / loadShare.Length;
        }

        return total > 0 ? total / Steps : model.LargestPowerKw;
    }

    private void PlaceDevices()
    {
        double total = double.Epsilon;
        for (int device = 0; device < Devices; device++)
        {
            int store = device - generators;
            if (store < 0)
            {
                (busOf[device], RatingsKw[device]) = (merit.Costs[device].Bus, model.Window.Generators[device].PMaxKw);
            }
            else if (model.Fleet is null)
            {
                stores[store] = StoreSummary.Of(model.Window.Storage.AsSpan(store, 1), Steps);
                (busOf[device], RatingsKw[device]) = (
                    model.Feeder.IndexOf(model.Window.Storage[store].Bus),
                    stores[store].Kw
                );
                storesDrawKw[busOf[device]] -= stores[store].SteadyDischargeKw(hours);
            }
            else
            {
                (stores[store], RatingsKw[device]) = (allStores, allStores.Kw);
                storesDrawKw[0] -= allStores.SteadyDischargeKw(hours);
            }

            total += RatingsKw[device];
        }

        for (int device = 0; device < Devices; device++)
        {
            Weights[device] = (float)(RatingsKw[device] / total);
        }
    }

    /// <summary>The grid's mean price, or else the generators' mean cost at full load.</summary>
    private double UsualPrice()
    {
        double cost = 0,
            kw = 0;
        for (int step = 0; model.Window.Grid is MarketGrid market && step < Steps; step++)
        {
            (cost, kw) = (cost + Math.Abs(market.ImportPrice[step]), kw + 1);
        }

        for (int unit = 0; model.Window.Grid is not MarketGrid && unit < generators; unit++)
        {
            (cost, kw) = (cost + (RatingsKw[unit] * Math.Abs(merit.Costs[unit].FullLoad)), kw + RatingsKw[unit]);
        }

        return cost > 0 ? cost / kw : CostImpact.TypicalPrice(model) * model.MoneyUnit / model.Window.StepHours;
    }

    /// <summary>Writes the features that are the same in every step.</summary>
    private void Describe(int device, Span<float> features)
    {
        MicrogridCase window = model.Window;
        double kw = RatingsKw[device];
        if (device < generators)
        {
            (Generator unit, (_, double marginal, double fullLoad)) = (window.Generators[device], merit.Costs[device]);
            ReadOnlySpan<float> own =
            [
                Power(kw),
                Power(unit.QMaxKvar),
                RootScale.Of(unit.PMinKw / kw),
                Price(marginal),
                4 * Price(fullLoad - marginal),
                Price((unit.StartCost + unit.StopCost) / (kw * window.StepHours)),
                Flag(unit.Initial.On),
                RootScale.Of((unit.Initial.PKw ?? 0) / kw),
                RootScale.Clamped(unit.MinUpMinutes / window.StepMinutes / 3),
                RootScale.Clamped(unit.MinDownMinutes / window.StepMinutes / 3),
                RootScale.Of(Math.Max(0, 1 - ((unit.RampKwPerMinute * window.StepMinutes / kw) ?? 1))),
            ];
            own.CopyTo(features);
            return;
        }

        StoreSummary store = stores[device - generators];
        ReadOnlySpan<float> stored =
        [
            1,
            RootScale.Clamped(store.ChargeKw / store.DischargeKw),
            (float)(5 * (1 - store.Efficiency)),
            4 * Price(store.WearPerKwh),
            Price(store.EndValuePerKwh),
            RootScale.Clamped(store.UsableKwh / (store.DischargeKw * hours)),
            RootScale.Clamped(store.RoomKwh / (store.ChargeKw * hours)),
            RootScale.Clamped((store.UsableKwh - store.OwedKwh) / (kw * hours)),
            Flag(store.OwedKwh > 0),
        ];
        (features[0], features[1]) = (Power(kw), Power(store.Kvar));
        stored.CopyTo(features[(FirstStepwiseFeature - stored.Length)..]);
    }

    private void DescribeStep(int step)
    {
        merit.MoveTo(step);
        double drawn = flexible.EvenKw[step],
            steadyKw = 0;
        for (int bus = 0; bus < extraKw.Length; bus++)
        {
            (extraKw[bus], steadyKw) = (storesDrawKw[bus] + (drawn * loadShare[bus]), steadyKw - storesDrawKw[bus]);
        }

        (double neededKvar, double spareKvar) = merit.Dispatch(extraKw);
        (int highest, double loading) = FindExtremes(step);
        (double price, double marginal, double share) = merit.Clear(drawn - steadyKw);
        (double idlePrice, double idleMarginal, _) = merit.Clear(drawn);
        double netKw = merit.NetKw + drawn;
        ReadOnlySpan<float> features =
        [
            Price(price),
            Price(marginal),
            (float)share,
            Price(idlePrice),
            Price(idleMarginal),
            Price(merit.Clear(drawn - allStores.DischargeKw).Price),
            Price(merit.Clear(drawn + allStores.ChargeKw).Price),
            Price(merit.Clear(drawn + allStores.SteadyChargeKw(hours)).Price),
            Power(netKw),
            RootScale.Clamped((netKw - merit.LeastKw) / allStores.Kw),
            RootScale.Clamped((netKw - steadyKw) / allStores.Kw),
            Power(merit.MostKw - netKw),
            Power(neededKvar),
            Power(spareKvar),
            Sag(WeakestBus[step]),
            -Sag(highest),
            RootScale.Clamped(loading),
            (step + 0.5f) / Steps,
            RootScale.Clamped(hours / 4),
            Price(merit.ImportPrice ?? 0),
            Flag(merit.ImportPrice is not null),
            Power(drawn),
            Power(flexible.MostKw[step]),
            Power(allStores.Kw),
            Price(merit.LowestPrice),
            Price(merit.HighestPrice) / 2,
            Flag(model.Fleet is not null),
        ];
        features.CopyTo(StepFeatures.AsSpan(step * Features));
        model.Feeder.Sensitivity(
            WeakestBus[step] > 0 ? Feeder.VoltageLimit(WeakestBus[step]) : Feeder.ActiveBalance,
            lowPerKw,
            lowPerKvar
        );
        model.Feeder.Sensitivity(
            highest > 0 ? Feeder.VoltageLimit(highest) : Feeder.ActiveBalance,
            highPerKw,
            highPerKvar
        );
        for (int device = 0; device < Devices; device++)
        {
            DescribeInStep(device, step, price, FeaturesOf(device, step)[FirstStepwiseFeature..]);
        }
    }

    private void DescribeInStep(int device, int step, double price, Span<float> features)
    {
        (int bus, int weakest, double kw) = (busOf[device], WeakestBus[step], RatingsKw[device]);
        if (weakest > 0)
        {
            double band = Band(weakest);
            (features[0], features[1], features[2], features[3]) = (
                Sag(bus),
                RootScale.Clamped(kw * lowPerKw[bus] / band),
                RootScale.Clamped(kw * lowPerKvar[bus] / band),
                RootScale.Clamped(kw * highPerKw[bus] / band)
            );
            features[4] = RootScale.Of(lowPerKw[bus] / lowPerKw[weakest]);
        }

        if (device < generators)
        {
            Status status = merit.StatusOf(device, step);
            (features[5], features[6]) = (
                Flag(status.Fixed),
                Flag(status is { Variable: Variable.None, Fixed: false })
            );
            (features[7], features[8]) = (
                (float)merit.Shares[device],
                RootScale.Clamped(4 * (price - merit.Costs[device].FullLoad) / PricePerKwh)
            );
            return;
        }

        (StoreSummary store, double soFar) = (stores[device - generators], (step + 1) * model.Window.StepHours);
        (features[9], features[10]) = (
            RootScale.Clamped(store.UsableKwh / (store.DischargeKw * soFar)),
            RootScale.Clamped(store.RoomKwh / (store.ChargeKw * soFar))
        );
        features[11] = RootScale.Clamped(4 * (price - store.EndValuePerKwh) / PricePerKwh);
    }

    /// <summary>
    /// Finds the weakest bus. Returns the bus with the highest voltage, and the fullest line's share of its limit.
    /// </summary>
    private (int Highest, double Loading) FindExtremes(int step)
    {
        (double[] quantities, int lowest, double loading) = (
            merit.Quantities,
            Math.Min(1, model.Feeder.BusCount - 1),
            0
        );
        int highest = lowest;
        for (int bus = 1; bus < model.Feeder.BusCount; bus++)
        {
            double voltage = quantities[Feeder.VoltageLimit(bus)];
            lowest = voltage < quantities[Feeder.VoltageLimit(lowest)] ? bus : lowest;
            highest = voltage > quantities[Feeder.VoltageLimit(highest)] ? bus : highest;
            loading = Math.Max(
                loading,
                Math.Abs(quantities[Feeder.FlowLimit(bus)]) / model.Feeder.Upper[Feeder.FlowLimit(bus)]
            );
        }

        WeakestBus[step] = lowest;
        return (highest, loading);
    }

    private double Band(int bus) =>
        (model.Feeder.Upper[Feeder.VoltageLimit(bus)] - model.Feeder.Lower[Feeder.VoltageLimit(bus)]) / 2;

    /// <summary>How far a bus's voltage is below the middle of its band, where 1 is the limit.</summary>
    private float Sag(int bus) =>
        bus == 0
            ? 0
            : RootScale.Clamped(
                1
                    + (
                        (model.Feeder.Lower[Feeder.VoltageLimit(bus)] - merit.Quantities[Feeder.VoltageLimit(bus)])
                        / Band(bus)
                    )
            );

    /// <summary>
    /// Tells each step of the prices before and after it, since a round of messages reaches only its neighbours.
    /// </summary>
    private void DescribeOutlook()
    {
        float total = 0,
            before = 0,
            least = float.MaxValue,
            most = float.MinValue;
        for (int step = 0; step < Steps; step++)
        {
            float price = StepFeatures[step * Features];
            (total, most) = (total + price, Math.Max(most, price));
        }

        for (int step = Steps - 1; step >= 0; step--)
        {
            StepFeatures[(step * Features) + FirstOutlookFeature] = least = Math.Min(
                least,
                StepFeatures[step * Features]
            );
        }

        for (int step = 0; step < Steps; step++)
        {
            Span<float> features = StepFeatures.AsSpan(step * Features, Features),
                outlook = features[(FirstOutlookFeature + 1)..];
            (outlook[0], outlook[1], outlook[2]) = (least, most, (total - before) / (Steps - step));
            before += features[0];
            outlook[3] = before / (step + 1);
        }
    }
}
