using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A car draws nothing, or from its minimum to its maximum power. In one period it may draw less, to finish.
/// </summary>
internal sealed class VehicleModel(Vehicle device) : DeviceModel<Vehicle>(device), IPriced
{
    public override ModelSize Size => Device.PMinKw > 0 ? ModelSize.Switched : ModelSize.Continuous;

    public override double[] PowerLimits => [Device.PMaxKw];

    public override bool IsMovedByTies => true;

    public (double DrawKw, double FeedKw) Reach => (Device.PMaxKw, 0);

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
        (double arrives, double departs, double due) = StayOf(Device, model.Site.StepMinutes, model.Periods.EndStep);
        if (due == 0)
        {
            return;
        }

        List<(Period In, int Variable, double Kwh)> energy = [];
        List<(Period In, int Variable)> parts = [];
        foreach (Period t in model.Periods.All.Where(t => t.EndStep > arrives && t.FirstStep < departs))
        {
            // power[t] = least * on[t] + above minimum[t] + below minimum[t], in the share of t for which it is there
            double share = (Math.Min(departs, t.EndStep) - Math.Max(arrives, t.FirstStep)) / t.StepCount;
            double least = Device.PMinKw * share,
                most = Math.Min(Device.PMaxKw * share, Device.EnergyKwh / t.Hours);
            int aboveMinimum = model.Power(port, "above_minimum", t, 0, Math.Max(0, most - least), p: -1);
            energy.Add((t, aboveMinimum, t.Hours));
            if (least > 0)
            {
                int on = model.Binary("on", t),
                    part = model.Binary("part", t);
                int belowMinimum = model.Power(port, "below_minimum", t, 0, Math.Min(least, most), p: -1);
                model.Narrow(on, 0, least <= most ? 1 : 0);
                model.Inject(port, t, -least, 0, on);
                model.Gate(aboveMinimum, on);
                model.Gate(belowMinimum, part);

                // on[t] + part[t] <= 1
                model.Term(1, on).Term(1, part).AtMost(1, "one_mode", t);
                energy.AddRange((t, on, t.Hours * least), (t, belowMinimum, t.Hours));
                parts.Add((t, part));
            }
        }

        foreach (Period[] path in model.Periods.Paths)
        {
            // sum over t of part[t] <= 1
            Period end = path[^1];
            HashSet<Period>? own = model.Periods.Paths.Length == 1 ? null : [.. path];
            model
                .Terms(1, [.. parts.Where(part => own?.Contains(part.In) != false).Select(part => part.Variable)])
                .AtMost(1, "one_part_step", end.Scenario);

            // sum over t of hours[t] * power[t] + short - ahead = due
            int shortfall = model.Overall(
                "short",
                end.Scenario,
                0,
                due,
                end.Weight * model.Price(PenaltyPerKwh(model.Site))
            );
            int ahead = model.Overall("ahead", end.Scenario, 0, Math.Max(0, Device.EnergyKwh - due));
            energy.ForEach(term => model.Term(own?.Contains(term.In) != false ? term.Kwh : 0, term.Variable));
            model.Term(1, shortfall).Term(-1, ahead).EqualTo(due, "due", end.Scenario);
        }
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
        return (t, _) =>
            Unrest.Serving((t >= from && t < to ? from + to - 1.0 - t : t.Index) / window.HorizonSteps, place);
    }

    /// <summary>It charges in more than one run.</summary>
    public override bool LooksRestless(MicrogridCase window, Schedule schedule) =>
        schedule.Of(Device).PKw.SkipWhile(kw => kw <= 0).SkipWhile(kw => kw > 0).Any(kw => kw > 0);

    public override Device WithLimitsWithin(double kw, MicrogridCase window) =>
        Device with
        {
            PMaxKw = Math.Min(Device.PMaxKw, kw),
        };

    public override double? FirmKw(MicrogridCase window) =>
        Math.Max(Device.PMinKw, Math.Min(Device.PMaxKw, Device.EnergyKwh / window.StepHours));

    public override ShiftableEnergy? Shiftable(MicrogridCase window) =>
        new(Device.EnergyKwh, Device.ArriveMinute, Device.DepartMinute, Device.PMaxKw, Device.PMaxKw);

    public bool IsAbsentFrom(MicrogridCase window) =>
        Device.DepartMinute <= 0 || Device.ArriveMinute >= window.HorizonSteps * window.StepMinutes;

    public double PenaltyPerKwh(MicrogridCase window) => Device.PenaltyUnder(window.Penalties);

    public FleetPricer NewPricer(FleetTerms terms) => new VehiclePricer(terms);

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
