using System.Collections.Immutable;
using System.Text.Json;

namespace MicrogridEngine;

/// <summary>One call of a live controller: from the last state and the measurements to the next state, which holds the answer.</summary>
internal sealed class LiveStep(LiveTimeline timeline, LiveMoment moment, ControllerState? before, string[] outages, ControllerOptions options)
{
    private const double MinuteRounding = 1e-6, LeastShortfallKwh = 1e-3;

    private static readonly DeviceMeasurement Nothing = new();

    private readonly MeasurementNotes notes = new(isFirstStep: before is null);
    private readonly HashSet<string> unavailable = [.. outages];

    /// <summary>Whether this step has been answered before.</summary>
    private bool IsAgain => before is not null && moment.ElapsedMinutes == 0;

    /// <summary>Whether the last step ended just now, so that the import that is measured belongs to it.</summary>
    private bool BillsLastStep => before?.Opening is not null && before.StepMinutes == timeline.Site.StepMinutes
        && Math.Abs(moment.ElapsedMinutes - before.StepMinutes) < MinuteRounding && timeline.Covers(moment.Step - 1);

    /// <summary>The next state. For a call that only repeats the last, it is the very state that it began with.</summary>
    public ControllerState Take(
        Measurements given, SeriesSet? suppliedSeries, IEnumerable<string> aboutTime, StepClock clock, CancellationToken cancellation)
    {
        Measurements measured = FreshMeasurements.Of(given, timeline, moment, notes);
        SuppliedForecasts? supplied = suppliedSeries is null ? null : new(suppliedSeries, timeline.Site, timeline.Whole.TimeAt(0));
        string digest = FreshMeasurements.Digest(measured, SuppliedKw(supplied), notes);
        if (IsAgain && (before!.Opening is { } opened ? opened.Digest == digest : !ChangesAnOutage(measured)) && !aboutTime.Any())
        {
            return before;
        }

        notes.Add(aboutTime);
        MemoryBudget.RequireForAnyMethod(timeline.Site, Math.Clamp(timeline.Whole.StepsAvailable - Math.Max(0, moment.Step), 1, timeline.Site.HorizonSteps));
        MicrogridCase window = timeline.Window(moment.Step) with { Start = moment.Time };
        if (before is null)
        {
            // A controller that is already running must not be stopped by its data.
            timeline.Whole.RefuseHiddenPeaks(window, moment.Step);
        }

        MemoryBudget.Require(window, options.Solve.Method);
        LiveStays stays = new(window, timeline, moment, before);
        Dictionary<string, CarriedState> carried = CarriedInto(stays.Window, measured);
        foreach (VehicleStay stay in measured.Vehicles)
        {
            stays.Apply(stay, carried, notes);
        }

        FreshMeasurements.WarnOfUnused(measured, stays.Window, notes);
        WarnOfCarsThatLeftShort(stays.Window, measured);
        carried = Corrected(carried, stays.Window, measured);
        notes.Add(supplied?.Warnings(moment.Step, window.HorizonSteps) ?? []);
        LiveForecasts forecasts = new(stays.Window, timeline, moment, before, options, notes);
        MicrogridCase expected = forecasts.Fill(measured, supplied);
        ControlState state = StateNow(carried);
        window = AsMeasured(state.Resume(expected), measured, notes);
        StepOpening opening = new(digest, ByName(window, device => device.Opening(carried.GetValueOrDefault(device.Name)), window.Grid?.Opening(window)));
        ImmutableArray<Appliance> appliances =
            [.. expected.Appliances.Select(run => unavailable.Contains(run.Name) ? (Appliance)run.OutOfService() : run)];
        Grid? metered = window.Grid;
        if (AutoEndValues.AreWanted(window))
        {
            MicrogridCase ahead = AutoEndValues.Ahead(window, int.MaxValue, steps => timeline.Window(moment.Step, steps)) with { Start = moment.Time, Vehicles = expected.Vehicles };

            // What there is to say about the measurements has been said.
            window = clock.LookAhead(window, AsMeasured(state.Resume(forecasts.Extend(ahead, supplied)), measured, new(notes.IsFirstStep)));
        }

        return Finish(clock.PlanAndConclude(window, state.WarmStart, Decide, Rehearse, cancellation));

        Decision Decide(HorizonOutcome? outcome)
        {
            RealisedStep realised = Ladder.Take(window with { HorizonSteps = 1, Grid = metered }, state, window, outcome, clock);
            ControlState next = state.After(realised, outcome);
            SolveResult result = LivePlan.Describe(window, appliances, realised, next, outcome?.Result, clock.Options);
            PlanSource source = outcome?.Result.Status == SolveStatus.Emergency ? PlanSource.Emergency : realised.Source;
            return new(realised, next, result with { Window = window with { HorizonSteps = result.Schedule!.Grid.PKw.Length } }, source);
        }

        // A new process would otherwise spend its last moments compiling this.
        void Rehearse(Decision decision)
        {
            ControllerState unsaved = Finish(decision);
            JsonSerializer.Serialize(Stream.Null, unsaved, StoredJson.Default.ControllerState);
            _ = new ControlAnswer(unsaved.Answer);
        }

        ControllerState Finish(Decision decision)
        {
            (RealisedStep realised, ControlState next, SolveResult result, PlanSource source) = decision;
            result = result with { Seconds = clock.ElapsedSeconds, Warnings = [.. Warnings(expected, result, realised, clock)] };
            return new(
                ControllerState.CurrentFormat,
                moment.Time.ToString(),
                before?.Origin ?? moment.Time.ToString(),
                window.StepMinutes,
                next,
                [.. window.Devices.Select(device => device.Name).Append(Grid.ReservedName).Where(unavailable.Contains)],
                LimitsOf(realised),
                stays.Stored,
                OccasionEnds(expected),
                ControlAnswer.Write(result, realised, source, moment.Time, timeline.TimeAt(moment.Step + 1, like: moment.Time)),
                forecasts.Histories,
                opening);
        }
    }

    /// <summary>A stay or a window that has not begun has nothing to carry, and so follows any edit of the case.</summary>
    private static Dictionary<string, double> OccasionEnds(MicrogridCase window) =>
        window.Devices.Where(device => device.Occasion?.From < window.StepMinutes).ToDictionary(device => device.Name, device => device.Occasion!.Value.To);

    private static Dictionary<string, double> LimitsOf(RealisedStep realised) => realised.Commitment.Step.Devices
        .Select(device => (device.Name, Kw: LiveForecasts.LimitOn(device, realised.Dispatch.Devices[device.Name])))
        .Where(limit => limit.Kw is not null)
        .ToDictionary(limit => limit.Name, limit => limit.Kw!.Value);

    private static Dictionary<string, CarriedState> ByName(MicrogridCase window, Func<Device, CarriedState?> stateOf, CarriedState? link) =>
        window.Devices.Select(device => (device.Name, State: stateOf(device))).Append((Name: Grid.ReservedName, State: link))
            .Where(entry => entry.State is not null)
            .ToDictionary(entry => entry.Name, entry => entry.State!);

    private IEnumerable<double[]> SuppliedKw(SuppliedForecasts? supplied)
    {
        foreach (Device device in supplied is null ? [] : timeline.Site.Devices.Where(device => supplied.Has(device.Name)))
        {
            double[] kw = Forecasters.Held(double.NaN, timeline.Site.HorizonSteps);
            supplied!.Overlay(device.Name, moment.Step, kw);
            yield return kw;
        }
    }

    /// <summary>All that can be told to be news to a state that does not record how its step opened.</summary>
    private bool ChangesAnOutage(Measurements measured) =>
        measured.GridConnected == unavailable.Contains(Grid.ReservedName)
        || measured.Devices.Any(device => device.Value.Available == unavailable.Contains(device.Key));

    /// <summary>What the last step left, or for a step that is planned again, what it opened with.</summary>
    private Dictionary<string, CarriedState> CarriedInto(MicrogridCase window, Measurements measured)
    {
        if (before is null)
        {
            return [];
        }

        Dictionary<string, CarriedState>? reopened = IsAgain ? before.Opening?.Devices : null;
        return ByName(window, StateOf, (reopened ?? before.Control.Devices).GetValueOrDefault(Grid.ReservedName));

        CarriedState? StateOf(Device device)
        {
            CarriedState? ordered = before.Control.Devices.GetValueOrDefault(device.Name);
            return !IsSameOccasion(device) ? null
                : reopened is null ? ordered?.AfterSkipping(moment.ElapsedMinutes - before.StepMinutes)
                : device.Reopen(reopened.GetValueOrDefault(device.Name), ordered, measured.Devices.GetValueOrDefault(device.Name, Nothing));
        }

        // The case may since have given the same name a later stay or window.
        bool IsSameOccasion(Device device) => device.Occasion is not var (from, to)
            || (before!.OccasionEnds.TryGetValue(device.Name, out double end) && (from < end - moment.ElapsedMinutes - MinuteRounding || to <= end - moment.ElapsedMinutes + MinuteRounding));
    }

    /// <summary>What is carried, with what the devices and the grid really did in place of what they were told.</summary>
    private Dictionary<string, CarriedState> Corrected(Dictionary<string, CarriedState> carried, MicrogridCase window, Measurements measured)
    {
        CarriedState? link = carried.GetValueOrDefault(Grid.ReservedName);
        if (measured.GridKw is { } importKw && link is not null && BillsLastStep)
        {
            MicrogridCase last = timeline.Window(moment.Step - 1, 1) with { Start = timeline.TimeAt(moment.Step - 1, like: moment.Time) };
            link = LiveMeters.Rebill(last, before!.Opening!.Devices.GetValueOrDefault(Grid.ReservedName), link, importKw);
        }

        return ByName(
            window,
            device => device.Correct(carried.GetValueOrDefault(device.Name), measured.Devices.GetValueOrDefault(device.Name, Nothing), window, notes),
            link);
    }

    /// <summary>A plan covers only the cars that are still there, so it cannot show this itself.</summary>
    private void WarnOfCarsThatLeftShort(MicrogridCase window, Measurements measured)
    {
        HashSet<string> staying = [.. window.Vehicles.Where(car => car is { ArriveMinute: < 0, DepartMinute: > 0 }).Select(car => car.Name)];
        foreach ((string name, double end) in IsAgain ? [] : before?.OccasionEnds ?? [])
        {
            if (end > 0 && !staying.Contains(name) && end <= moment.ElapsedMinutes + MinuteRounding
                && before!.Control.Devices.GetValueOrDefault(name) is Vehicle.CarriedCharge charge
                && charge.HavingDrawn(measured.Devices.GetValueOrDefault(name)?.PKw).RemainingKwh is > LeastShortfallKwh and var kwh)
            {
                notes.Add("shortfalls", name, $"has left with a shortfall of {Wording.Number(kwh, digits: 6)} kWh");
            }
        }
    }

    private ControlState StateNow(Dictionary<string, CarriedState> carried)
    {
        double steps = moment.ElapsedMinutes / timeline.Site.StepMinutes;
        if (before is null || before.StepMinutes != timeline.Site.StepMinutes)
        {
            return ControlState.Initial with { Devices = carried };
        }

        // A step that is planned again has skipped -1, which takes its own plan back to its first step.
        int skipped = (int)Math.Clamp(Math.Round(steps) - 1, -1, Sizes.MostSteps);
        ControlState left = before.Control;
        return new(carried, skipped == 0 ? left.WarmStart : null, left.LastPlan, Math.Clamp(left.PlanAge + skipped, 0, Sizes.MostSteps));
    }

    private MicrogridCase AsMeasured(MicrogridCase window, Measurements measured, MeasurementNotes remarks)
    {
        Grid? link = LiveMeters.AsMeasured(window, measured, BillsLastStep, remarks);
        return CaseFields.MapDevices(window, DeviceAsMeasured) with
        {
            Grid = link is null ? null
                : link with { Connected = IsOut(Grid.ReservedName, measured.GridConnected) ? 0 : Recovered(link.Connected, measured.GridConnected) },
        };

        Device DeviceAsMeasured(Device device)
        {
            DeviceMeasurement reading = measured.Devices.GetValueOrDefault(device.Name, Nothing);
            device = device.AsMeasured(reading, remarks);
            bool isInQuestion = reading.Available is not null || unavailable.Contains(device.Name);
            return isInQuestion && device.OutOfService() is { } idle && IsOut(device.Name, reading.Available) ? idle
                : device is Generator unit ? unit with { Available = Recovered(unit.Available, reading.Available) }
                : device;
        }

        // An outage that is measured is assumed to last.
        bool IsOut(string name, bool? inService)
        {
            if (inService ?? !unavailable.Contains(name))
            {
                unavailable.Remove(name);
                return false;
            }

            unavailable.Add(name);
            remarks.Add("outages", name, $"is {(name == Grid.ReservedName ? "not connected" : "unavailable")}, and is taken to stay so until it is measured otherwise");
            return true;
        }

        // A recovery overrides the case only for the present.
        StepValue Recovered(StepValue scheduled, bool? now) =>
            now is true && scheduled[0] == 0 ? Enumerable.Range(0, window.HorizonSteps).Select(step => step == 0 ? 1 : scheduled[step]).ToArray() : scheduled;
    }

    private IEnumerable<string> Warnings(MicrogridCase expected, SolveResult result, RealisedStep realised, StepClock clock)
    {
        // The case's initial states matter only before the first step, and the measurements have their own warnings.
        CaseWarnings aboutCase = new(timeline.Site);
        aboutCase.Inspect(expected, firstStep: before is null ? 0 : Math.Max(1, moment.Step));
        string?[] aboutStep =
        [
            clock.Failure,
            realised.Commitment.Plan.Outcome is not null ? result.Message
                : realised.Source == PlanSource.Shifted ? "No schedule was found in time, so the last plan is followed."
                : "No schedule was found in time, and there is no earlier plan that can be kept, so this is emergency dispatch.",
            realised.Commitment.Step is var now && now.IsIsland(0) && GridFormingCheck.UnitsOn(now, realised.Dispatch, 0) == 0
                ? "The site is an island with no grid-forming unit on, so nothing holds its voltage and frequency. Set min_grid_forming, or grid_forming on a store that can."
                : null,
            expected.HorizonSteps < timeline.Site.HorizonSteps ? $"The case's data end after {Wording.Count(expected.HorizonSteps, "more step")}, and so does the horizon." : null,
        ];
        return [.. aboutStep.OfType<string>(), .. result.Warnings, .. notes.All(), .. aboutCase.ToImmutable([]), .. StorageAdvice.Warnings(timeline.Site, [expected]), .. ExpectedPeaks.Warnings(timeline.Site)];
    }

    /// <summary>The step to be taken, the state that it leaves, the result to report and the rung that it came from.</summary>
    private sealed record Decision(RealisedStep Realised, ControlState Next, SolveResult Result, PlanSource Source);
}
