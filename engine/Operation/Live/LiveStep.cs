using System.Text.Json;
using MicrogridEngine.EndValues;
using MicrogridEngine.Forecasting;
using MicrogridEngine.Optimisation;

namespace MicrogridEngine.Operation;

/// <summary>One call of a live controller: from the last state and the measurements to the next state, which holds the answer.</summary>
internal sealed class LiveStep(LiveTimeline timeline, LiveMoment moment, ControllerState? before, ControllerOptions options)
{
    private const double MinuteRounding = 1e-6;

    private readonly MeasurementNotes notes = new(isFirstStep: before is null);
    private readonly HashSet<string> unavailable = [.. before?.Unavailable ?? []];

    public ControllerState Take(Measurements given, SeriesSet? suppliedSeries, StepClock clock, CancellationToken cancellation)
    {
        MicrogridCase window = timeline.Window(moment.Step) with { Start = moment.Time };
        if (before is null)
        {
            // A controller that is already running must not be stopped by its data.
            timeline.Whole.RefuseHiddenPeaks(window, moment.Step);
        }

        LiveStays stays = new(window, timeline, moment, before);
        Measurements measured = FreshMeasurements.Of(given, stays.Window, timeline, moment, notes);
        Dictionary<string, CarriedState> carried = CarriedInto(stays.Window);
        foreach (VehicleStay stay in measured.Vehicles)
        {
            stays.Apply(stay, carried, notes);
        }

        SuppliedForecasts? supplied = suppliedSeries is null ? null : new(suppliedSeries, timeline.Site, timeline.Whole.TimeAt(0));
        notes.Add(supplied?.Warnings(moment.Step, window.HorizonSteps) ?? []);
        LiveForecasts forecasts = new(stays.Window, timeline, moment, before, options, notes);
        MicrogridCase expected = forecasts.Fill(measured, supplied);
        ControlState state = StateNow(carried);
        window = AsMeasured(state.Resume(expected), measured, notes);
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
            SolveResult result = LivePlan.Describe(window, expected.Appliances, realised, next, outcome?.Result, clock.Options);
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
                [.. window.Generators.Select(unit => unit.Name).Append(Grid.ReservedName).Where(unavailable.Contains)],
                LimitsOf(realised),
                stays.Stored,
                OccasionEnds(expected),
                ControlAnswer.Write(result, realised, source, moment.Time, timeline.TimeAt(moment.Step + 1, like: moment.Time)),
                forecasts.Histories);
        }
    }

    /// <summary>A stay or a window that has not begun has nothing to carry, and so follows any edit of the case.</summary>
    private static Dictionary<string, double> OccasionEnds(MicrogridCase window) =>
        window.Devices.Where(device => device.Occasion?.From < window.StepMinutes).ToDictionary(device => device.Name, device => device.Occasion!.Value.To);

    private static Dictionary<string, double> LimitsOf(RealisedStep realised) => realised.Commitment.Step.Devices
        .Select(device => (device.Name, Kw: LiveForecasts.LimitOn(device, realised.Dispatch.Devices[device.Name])))
        .Where(limit => limit.Kw is not null)
        .ToDictionary(limit => limit.Name, limit => limit.Kw!.Value);

    private Dictionary<string, CarriedState> CarriedInto(MicrogridCase window)
    {
        Dictionary<string, CarriedState> carried = [];
        foreach (Device device in before is null ? [] : window.Devices)
        {
            if (before!.Control.Devices.TryGetValue(device.Name, out CarriedState? state) && IsSameOccasion(device))
            {
                carried[device.Name] = state.AfterSkipping(moment.ElapsedMinutes - before.StepMinutes);
            }
        }

        if (before?.Control.Devices.GetValueOrDefault(Grid.ReservedName) is { } link)
        {
            carried[Grid.ReservedName] = link;
        }

        return carried;

        // The case may since have given the same name a later stay or window.
        bool IsSameOccasion(Device device) => device.Occasion is not var (from, to)
            || (before!.OccasionEnds.TryGetValue(device.Name, out double end) && (from < end - moment.ElapsedMinutes - MinuteRounding || to <= end - moment.ElapsedMinutes + MinuteRounding));
    }

    private ControlState StateNow(Dictionary<string, CarriedState> carried)
    {
        double steps = moment.ElapsedMinutes / timeline.Site.StepMinutes;
        if (before is null || before.StepMinutes != timeline.Site.StepMinutes)
        {
            return ControlState.Initial with { Devices = carried };
        }

        int skipped = (int)Math.Clamp(Math.Round(steps) - 1, 0, Sizes.MostSteps);
        ControlState left = before.Control;
        return new(carried, skipped == 0 ? left.WarmStart : null, left.LastPlan, Math.Min(Sizes.MostSteps, left.PlanAge + skipped));
    }

    private MicrogridCase AsMeasured(MicrogridCase window, Measurements measured, MeasurementNotes remarks)
    {
        DeviceMeasurement nothing = new();
        window = CaseFields.MapDevices(window, device => device.AsMeasured(measured.Devices.GetValueOrDefault(device.Name, nothing), remarks));
        return window with
        {
            Generators = [.. window.Generators.Select(unit => unit with { Available = InService(unit.Name, unit.Available, measured.Devices.GetValueOrDefault(unit.Name)?.Available) })],
            Grid = window.Grid is { } grid ? grid.AsMeasured(measured, remarks) with { Connected = InService(Grid.ReservedName, grid.Connected, measured.GridConnected) } : null,
        };

        // An outage that is measured is assumed to last. A recovery overrides the case only for the present.
        StepValue InService(string name, StepValue scheduled, bool? now)
        {
            if (now is false || (now is null && unavailable.Contains(name)))
            {
                unavailable.Add(name);
                remarks.Add("outages", name, $"is {(name == Grid.ReservedName ? "not connected" : "unavailable")}, and is taken to stay so until it is measured otherwise");
                return 0;
            }

            unavailable.Remove(name);
            return now is true && scheduled[0] == 0 ? Enumerable.Range(0, window.HorizonSteps).Select(step => step == 0 ? 1 : scheduled[step]).ToArray() : scheduled;
        }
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
