using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>A load that runs its profile once, unbroken, in steps that lie wholly within its window.</summary>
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
            );

    internal override Device OnClock(SiteClock clock)
    {
        if (Earliest is null && Deadline is null)
        {
            return this;
        }

        (double from, double to) = clock.Minutes(
            new("earliest", EarliestMinute, Earliest),
            new("deadline", DeadlineMinute, Deadline)
        );
        return this with { EarliestMinute = from, DeadlineMinute = to };
    }

    internal override Device CountedFrom(double minutes) =>
        this with
        {
            EarliestMinute = EarliestMinute - minutes,
            DeadlineMinute = DeadlineMinute - minutes,
        };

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

        (int first, int last) = ((Appliance)CountedFrom(startMinute)).StartRange(site, runSteps);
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
}
