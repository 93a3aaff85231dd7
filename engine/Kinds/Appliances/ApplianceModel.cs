using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>An appliance has a binary for each step in which it may start. One start serves every scenario.</summary>
internal sealed class ApplianceModel(Appliance device) : DeviceModel<Appliance>(device), IPriced
{
    public override bool IsMovedByTies => true;

    public (double DrawKw, double FeedKw) Reach => (Device.ProfileKw.IsEmpty ? 0 : Device.ProfileKw.Max(), 0);

    /// <summary>
    /// The run by step, its first and last starts, and the price of a kWh put off past a horizon of
    /// <paramref name="steps"/>. The run is empty if none of it can fall within the horizon.
    /// </summary>
    public static (double[] Profile, int First, int Last, double PutOffPrice) RunOf(
        Appliance appliance,
        MicrogridCase window,
        int steps
    )
    {
        double[] profile = appliance.ProfilePerStep(window);
        (int first, int last) = appliance.StartRange(window, profile.Length);

        // All starts past the horizon look alike from within it.
        return appliance.DeadlineMinute <= 0 || first >= steps
            ? ([], 0, 0, 0)
            : (
                profile,
                first,
                Math.Min(last, steps),
                first + profile.Length <= steps && appliance.DeadlineMinute <= window.Penalties.LastDueMinute
                    ? window.Penalties.Interruptible
                    : 0
            );
    }

    public override void Formulate(FormulationBuilder model, Port port)
    {
        foreach (Appliance run in Device.Runs(model.Site, model.Periods.EndStep))
        {
            WriteRun(model, port, run);
        }
    }

    public override UnrestPerKwh UnrestIn(MicrogridCase window) =>
        (t, _) => Unrest.Serving((double)t.Index / window.HorizonSteps, place: 0);

    /// <summary>It starts later than it may.</summary>
    public override bool LooksRestless(MicrogridCase window, Schedule schedule) =>
        RunOf(Device, window, window.HorizonSteps) is { Profile: [var firstKw, ..] } run
        && run.Last > run.First
        && (firstKw == 0 || schedule.Of(Device).PKw[run.First] == 0);

    public override ShiftableEnergy? Shiftable(MicrogridCase window) =>
        Device.ProfileKw.IsEmpty
            ? null
            : new(
                Device.ProfileKw.Sum() * (Device.ProfileStepMinutes ?? window.StepMinutes) / 60,
                Device.EarliestMinute,
                Device.DeadlineMinute,
                Device.ProfileKw.Sum() / Device.ProfileKw.Length,
                Reach.DrawKw
            );

    public IEnumerable<DeviceModel>? Occasions(MicrogridCase window) =>
        Device.Recurrence is null
            ? null
            : Device.Runs(window, window.HorizonSteps).Select(run => new ApplianceModel(run));

    public bool IsAbsentFrom(MicrogridCase window) =>
        Device.Recurrence is not null
            ? !Device.Runs(window, window.HorizonSteps).Any()
            : Device.DeadlineMinute <= 0 || Device.EarliestMinute >= window.HorizonSteps * window.StepMinutes;

    public FleetPricer NewPricer(FleetTerms terms) => new AppliancePricer(terms);

    private static void WriteRun(FormulationBuilder model, Port port, Appliance run)
    {
        (double[] profile, int first, int last, double putOffPrice) = RunOf(run, model.Site, model.Periods.EndStep);
        if (profile.Length == 0)
        {
            return;
        }

        // sum over s of start[s] = 1
        model.Price(putOffPrice);
        int[] starts = new int[Math.Max(0, last - first + 1)];
        for (int start = first; start <= last; start++)
        {
            double putOffKwh = model.Site.StepHours * profile.Skip(model.Periods.EndStep - start).Sum();
            starts[start - first] = model.Overall(
                Roles.Start,
                start,
                first == last ? 1 : 0,
                1,
                putOffPrice * putOffKwh,
                isBinary: true
            );
            model.Term(1, starts[start - first]);
        }

        model.EqualTo(1, "runs_once", run.Recurrence is null ? 0 : first);
        foreach (Period t in model.Periods.All.Where(t => t.EndStep > first && t.FirstStep < last + profile.Length))
        {
            // power[t] = sum over s of start[s] * (the mean in t of a run that starts in s)
            int earliest = Math.Max(first, t.FirstStep + 1 - profile.Length),
                latest = Math.Min(last, t.EndStep - 1);
            double least = earliest == first && latest == last ? double.PositiveInfinity : 0,
                most = 0;
            for (int start = earliest; start <= latest; start++)
            {
                double kw = profile.Take(Math.Max(0, t.FirstStep - start)..(t.EndStep - start)).Sum() / t.StepCount;
                (least, most) = (Math.Min(least, kw), Math.Max(most, kw));
                model.Term(kw, starts[start - first]);
            }

            model.Term(-1, model.Power(port, "power", t, Math.Min(least, most), most, p: -1)).EqualTo(0, "profile", t);
        }
    }
}
