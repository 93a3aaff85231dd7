using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>A car as the optimiser sees it. Each of its stays is written by <see cref="StayRows"/>.</summary>
internal sealed class VehicleModel(Vehicle device) : DeviceModel<Vehicle>(device), IPriced
{
    // Every car of a fleet asks this of the same window.
    private static readonly ConditionalWeakTable<MicrogridCase, int[]> StepsNeedingGenerator = [];

    public override ModelSize Size =>
        Device.PMinKw > 0 || Device.HasBattery ? ModelSize.Switched : ModelSize.Continuous;

    public override double[] PowerLimits =>
        Device.DischargeKw > 0 ? [Device.PMaxKw, Device.DischargeKw] : [Device.PMaxKw];

    public override double StoringKw => Device.DischargeKw > 0 ? Math.Max(Device.PMaxKw, Device.DischargeKw) : 0;

    public override bool IsMovedByTies => true;

    public (double DrawKw, double FeedKw) Reach => (Device.PMaxKw, Device.DischargeKw);

    public object PricerKey => IsStore ? typeof(CarBatteryPricer) : typeof(VehiclePricer);

    private double DrawnKwh => Math.Max(0, Device.EnergyKwh) / Device.ChargeEfficiency;

    /// <summary>Whether taking the cheapest steps until it has what it wants may not be its best.</summary>
    private bool IsStore =>
        Device.HasBattery
        && (
            Device is not { DischargeKw: 0, ChargeCurve.IsEmpty: true, ChargeEfficiency: 1 }
            || Device.ArrivalKwh + Device.EnergyKwh > Device.CapacityKwh
        );

    /// <summary>
    /// The stay in steps from step 0, and the kWh that fall due within a horizon of <paramref name="steps"/>.
    /// </summary>
    public static (double Arrives, double Departs, double DueKwh) StayOf(Vehicle car, double stepMinutes, int steps)
    {
        double arrives = Math.Max(0, car.ArriveMinute) / stepMinutes,
            departs = car.DepartMinute / stepMinutes;
        double stepsPresent = Math.Min(departs, steps) - arrives;
        return (
            arrives,
            departs,
            stepsPresent > 0 ? car.DueKwh ?? (car.EnergyKwh * stepsPresent / (departs - arrives)) : 0
        );
    }

    public override void Formulate(FormulationBuilder model, Port port)
    {
        foreach (Vehicle stay in Device.Stays(model.Periods.EndStep * model.Site.StepMinutes))
        {
            new StayRows(model, port, stay).Write();
        }
    }

    /// <summary>
    /// While it is away, a car's charge is what it will come with. After its last stay it is what it left with.
    /// </summary>
    public override DeviceSchedule Describe(PeriodTable periods, double[] p, double[] q, bool[]? on)
    {
        if (!Device.HasBattery)
        {
            return base.Describe(periods, p, q, on);
        }

        double stepMinutes = 60 * periods.All[0].Hours / periods.All[0].StepCount;
        double[] held = new double[p.Length];
        Vehicle[] stays = [.. Device.Stays(periods.EndStep * stepMinutes)];
        var physics = new StorePhysics(Device.Battery, periods.All[0].Hours);
        double usualKwh = (Device.Recurrence?.Usual as Vehicle)?.ArrivalKwh ?? Device.ArrivalKwh;
        foreach (Period[] path in periods.Paths)
        {
            (int stay, double kwh) = (0, Device.ArrivalKwh);
            foreach (Period t in path)
            {
                while (
                    Device.Recurrence is not null
                    && stay < stays.Length
                    && t.FirstStep >= (stays[stay].DepartMinute / stepMinutes) - 1e-9
                )
                {
                    (stay, kwh) = (stay + 1, usualKwh);
                }

                held[t] = kwh = Math.Max(0, kwh + (physics = physics.Over(t.Hours)).EnergyChange(p[t]));
            }
        }

        return base.Describe(periods, p, q, on) with
        {
            EKwh = ImmutableCollectionsMarshal.AsImmutableArray(held),
        };
    }

    /// <summary>
    /// Cars queue in the order of their arrival. Each takes the earliest steps, except that it fills the stretch just
    /// before its cheapest price from the end, so that the two join into one run.
    /// </summary>
    public override UnrestPerKwh? UnrestIn(MicrogridCase window)
    {
        if (IsAbsentFrom(window))
        {
            return null;
        }

        Vehicle[] queue =
        [
            .. window
                .Vehicles.Where(car => !new VehicleModel(car).IsAbsentFrom(window))
                .OrderBy(car => (car.ArriveMinute, car.DepartMinute)),
        ];
        double place = (double)Array.FindIndex(queue, car => car.Name == Device.Name) / queue.Length;
        (int from, int to) = StretchBeforeCheapest(window);
        return (t, draws) =>
            // A car that may discharge has no end to its charging, so like a store it moves only when that pays.
            Device.DischargeKw > 0
                ? (
                    draws
                        ? Unrest.Charging((double)t.Index / window.HorizonSteps)
                        : Unrest.Discharging((double)t.Index / window.HorizonSteps)
                )
                : Unrest.Serving((t >= from && t < to ? from + to - 1.0 - t : t.Index) / window.HorizonSteps, place);
    }

    /// <summary>It discharges, or charges in more than one run.</summary>
    public override bool LooksRestless(MicrogridCase window, Schedule schedule) =>
        schedule.Of(Device).PKw.Any(kw => kw < 0)
        || schedule.Of(Device).PKw.SkipWhile(kw => kw <= 0).SkipWhile(kw => kw > 0).Any(kw => kw > 0);

    public override Device WithLimitsWithin(double kw, MicrogridCase window) =>
        Device with
        {
            PMaxKw = Math.Min(Device.PMaxKw, kw),
            DischargeKw = Math.Min(Device.DischargeKw, kw),
        };

    public override double? FirmKw(MicrogridCase window) =>
        Math.Max(Device.PMinKw, Math.Min(Device.PMaxKw, DrawnKwh / window.StepHours));

    public override ShiftableEnergy? Shiftable(MicrogridCase window) =>
        new(DrawnKwh, Device.ArriveMinute, Device.DepartMinute, Device.PMaxKw, Device.PMaxKw);

    /// <summary>Its pricer has no place for an outage that may keep it from feeding the site.</summary>
    public bool CanPriceIn(MicrogridCase window) =>
        Device.DischargeKw == 0
        || StepsNeedingGenerator.GetValue(window, site => [.. Island.StepsNeedingGenerator(site)]).Length == 0;

    public IEnumerable<DeviceModel>? Occasions(MicrogridCase window) =>
        Device.Recurrence is null
            ? null
            : Device.Stays(window.HorizonSteps * window.StepMinutes).Select(stay => new VehicleModel(stay));

    public bool IsAbsentFrom(MicrogridCase window) =>
        Device.DepartMinute <= 0
            ? !Device.LaterStays(window.HorizonSteps * window.StepMinutes).Any()
            : Device.ArriveMinute >= window.HorizonSteps * window.StepMinutes;

    public double PenaltyPerKwh(MicrogridCase window) => Device.PenaltyUnder(window.Penalties);

    public FleetPricer NewPricer(FleetTerms terms) => IsStore ? new CarBatteryPricer(terms) : new VehiclePricer(terms);

    /// <summary>The steps of one price that lead up to the first of the stay's cheapest.</summary>
    private (int From, int To) StretchBeforeCheapest(MicrogridCase window)
    {
        (double arrives, double departs, _) = StayOf(Device, window.StepMinutes, window.HorizonSteps);
        (int first, int end) = ((int)arrives, (int)Math.Ceiling(Math.Min(departs, window.HorizonSteps)));
        if (window.Grid is not MarketGrid market || end <= first)
        {
            return default;
        }

        int to = Enumerable.Range(first, end - first).MinBy(step => market.WholePrice(window, step)),
            from = to;
        while (from > first && market.WholePrice(window, from - 1) == market.WholePrice(window, to - 1))
        {
            from--;
        }

        return (from, to);
    }
}
