using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>
/// A load that runs its profile once, unbroken, in steps that lie wholly within its window. The window may recur.
/// </summary>
public sealed partial record Appliance : Device
{
    /// <summary>The power drawn through the run.</summary>
    public required ImmutableArray<double> ProfileKw { get; init; }

    /// <summary>How long each entry of the profile lasts; by default one step.</summary>
    public double? ProfileStepMinutes { get; init; }

    /// <summary>
    /// The earliest start, from the case's start. It is NaN where the case's file gives a clock time.
    /// </summary>
    public required double EarliestMinute
    {
        get;
        init => (field, Earliest) = (value, null);
    }

    /// <summary>
    /// The latest end, from the case's start. At or before step 0, the appliance does not run. It is NaN where the
    /// case's file gives a clock time.
    /// </summary>
    public required double DeadlineMinute
    {
        get;
        init => (field, Deadline) = (value, null);
    }

    /// <summary>The days on which it recurs, as <see cref="Recurring"/> sets them. With none it happens once.</summary>
    public ImmutableArray<DayKind>? Days { get; init; }

    /// <summary>
    /// The dates that count as <see cref="DayKind.Holiday"/> in <see cref="Days"/>, and as no other day.
    /// </summary>
    public ImmutableArray<DateOnly> Holidays { get; init; } = [];

    /// <summary>Once it is on the case's clock, the calendar that takes the place of <see cref="Days"/>.</summary>
    internal Recurrence? Recurrence { get; init; }

    /// <summary>Whether its minutes come from a time of day that does not recur.</summary>
    private bool IsOnceOnly { get; init; }

    /// <summary>The profile's mean power in each step of a run.</summary>
    internal double[] ProfilePerStep(MicrogridCase site)
    {
        double entryMinutes = ProfileStepMinutes ?? site.StepMinutes;
        if (entryMinutes == site.StepMinutes)
        {
            return [.. ProfileKw];
        }

        double[] power = new double[site.StepsCovering(entryMinutes * ProfileKw.Length)];
        double entrySteps = entryMinutes / site.StepMinutes;
        for (int entry = 0; entry < ProfileKw.Length; entry++)
        {
            double from = entry * entrySteps,
                to = (entry + 1) * entrySteps;
            for (int step = (int)from; step < Math.Min(to, power.Length); step++)
            {
                power[step] += ProfileKw[entry] * (Math.Min(to, step + 1) - Math.Max(from, step));
            }
        }

        return power;
    }

    /// <summary>
    /// The first and last steps in which a run of this many steps may start. The window is too short if they are
    /// reversed.
    /// </summary>
    internal (int First, int Last) StartRange(MicrogridCase site, int runSteps) =>
        (
            site.StepsCovering(EarliestMinute),
            (int)Math.Clamp(Math.Floor((DeadlineMinute / site.StepMinutes) + 1e-9), 0, int.MaxValue / 2) - runSteps
        );

    /// <summary>
    /// The clock time that stands in for <see cref="EarliestMinute"/> until the case's start is known.
    /// </summary>
    internal ClockTime? Earliest { get; init; }

    /// <summary>The clock time that stands in for <see cref="DeadlineMinute"/>.</summary>
    internal ClockTime? Deadline { get; init; }

    internal static FieldTable<Appliance> Fields { get; } =
        DeviceFields(
                new Appliance
                {
                    Name = "",
                    ProfileKw = [],
                    EarliestMinute = 0,
                    DeadlineMinute = 0,
                }
            )
            .Required(
                "profile_kw",
                NotNegative.List(),
                a => a.ProfileKw,
                (a, v) => a with { ProfileKw = v },
                "The power drawn through the run."
            )
            .Optional(
                "profile_step_minutes",
                Positive.OrNone(),
                a => a.ProfileStepMinutes,
                (a, v) => a with { ProfileStepMinutes = v },
                "How long each entry of the profile lasts; by default one step."
            )
            .Required(
                "earliest_minute",
                Number,
                a => a.EarliestMinute,
                (a, v) => a with { EarliestMinute = v },
                "The earliest start, from the case's start."
            )
            .Or(
                "earliest",
                Clock,
                a => a.Earliest,
                (a, v) => v is null ? a : a with { EarliestMinute = double.NaN, Earliest = v },
                "The earliest start, as a clock time."
            )
            .Required(
                "deadline_minute",
                Number,
                a => a.DeadlineMinute,
                (a, v) => a with { DeadlineMinute = v },
                "The latest end, from the case's start. At or before step 0, it does not run."
            )
            .Or(
                "deadline",
                Clock,
                a => a.Deadline,
                (a, v) => v is null ? a : a with { DeadlineMinute = double.NaN, Deadline = v },
                "The latest end, as a clock time."
            )
            .With(table =>
                Recurrence.AddFields(
                    table,
                    a => (a.Days, a.Holidays),
                    (a, days, holidays) => a with { Days = days, Holidays = holidays }
                )
            )
            .Rules(a => Recurrence.Validate(a.Days, a.Holidays, a.Moments.From, a.Moments.To));

    private (Moment From, Moment To) Moments =>
        (new("earliest", EarliestMinute, Earliest), new("deadline", DeadlineMinute, Deadline));

    /// <summary>
    /// The same appliance with a window that recurs between two local times of day, in place of its minutes.
    /// </summary>
    /// <param name="earliest">The earliest start.</param>
    /// <param name="deadline">The latest end: the first such time after the earliest start.</param>
    /// <param name="days">The days on which its window opens. With none, it does on all.</param>
    public Appliance Recurring(TimeOnly earliest, TimeOnly deadline, params DayKind[] days) =>
        this with
        {
            EarliestMinute = double.NaN,
            DeadlineMinute = double.NaN,
            Earliest = ClockTime.Of(earliest),
            Deadline = ClockTime.Of(deadline),
            Days = days is [_, ..] ? [.. days] : DaysType.Every,
        };

    /// <summary>
    /// Its runs whose windows open within some steps. One that recurs leaves out a window that is too short for it, as
    /// the one that is open at step 0 may be.
    /// </summary>
    internal IEnumerable<Appliance> Runs(MicrogridCase site, int steps) =>
        Recurrence is null ? [this] : RecurringRuns(Recurrence, site, steps);

    internal override Device OnClock(SiteClock clock)
    {
        if (Days is { } days)
        {
            Appliance usual = this with { Days = null, Holidays = [] };
            return On(new Recurrence(usual, clock, Moments.From, Moments.To, days, Holidays).CountedFrom(0));
        }

        if (Earliest is null && Deadline is null)
        {
            return this;
        }

        (double from, double to) = clock.Minutes(Moments.From, Moments.To);
        return this with { EarliestMinute = from, DeadlineMinute = to, IsOnceOnly = Earliest is { IsTimeOfDay: true } };
    }

    internal override Device CountedFrom(double minutes) =>
        Recurrence is not null
            ? On(Recurrence.CountedFrom(minutes))
            : this with
            {
                EarliestMinute = EarliestMinute - minutes,
                DeadlineMinute = DeadlineMinute - minutes,
            };

    internal override void WarnOfRun(CaseWarnings warnings, double endMinute)
    {
        if (IsOnceOnly)
        {
            warnings.AddIfRecurrenceMissed(this, "earliest", EarliestMinute, endMinute);
        }
    }

    internal override void ValidateTiming(MicrogridCase site, double startMinute)
    {
        double runMinutes = (ProfileStepMinutes ?? site.StepMinutes) * ProfileKw.Length;
        int runSteps = site.StepsCovering(runMinutes);
        if (runSteps is 0 or > Sizes.MostSteps)
        {
            throw new FieldException(
                "profile_kw",
                $"must last from 1 to {Sizes.MostSteps} steps, but lasts {Wording.Number(runMinutes)} minutes"
            );
        }

        if (Days is not null)
        {
            Recurrence.ValidateStep(site);
            return;
        }

        var counted = (Appliance)CountedFrom(startMinute);
        if (counted.Recurrence is { } recurrence)
        {
            // The window that is open now may be nearly over, and a change of the clocks may shorten one more.
            Occasion[] whole = [.. recurrence.After(counted.DeadlineMinute).Take(2)];
            if (whole.Length > 0 && !whole.Any(occasion => On(occasion).Fits(site)))
            {
                throw new FieldException(
                    "deadline",
                    $"the window is too short: profile_kw needs {Wording.Count(runSteps, "whole step")} within it"
                );
            }

            return;
        }

        (int first, int last) = counted.StartRange(site, runSteps);
        if (Earliest is null && DeadlineMinute > startMinute && first > last)
        {
            string from =
                EarliestMinute >= startMinute
                    ? $"earliest_minute {Wording.Number(EarliestMinute)}"
                    : $"the start, at minute {Wording.Number(startMinute)},";
            throw new FieldException(
                "deadline_minute",
                $"the window from {from} to minute {Wording.Number(DeadlineMinute)} is too short: "
                    + $"it holds {Wording.Count(Math.Max(0, last + runSteps - first), "whole step")}, "
                    + $"and profile_kw needs {runSteps}"
            );
        }
    }

    private static Appliance On(Occasion occasion) =>
        (Appliance)occasion.Recurrence.Usual with
        {
            EarliestMinute = occasion.From,
            DeadlineMinute = occasion.To,
            Recurrence = occasion.Recurrence,
        };

    private IEnumerable<Appliance> RecurringRuns(Recurrence recurrence, MicrogridCase site, int steps) =>
        recurrence
            .After(DeadlineMinute)
            .Select(On)
            .Prepend(this)
            .TakeWhile(run => site.StepsCovering(run.EarliestMinute) < steps)
            .Where(run => run.Fits(site));

    private bool Fits(MicrogridCase site) =>
        StartRange(site, ProfilePerStep(site).Length) is var (first, last) && first <= last;
}
