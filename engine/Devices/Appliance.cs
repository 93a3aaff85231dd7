using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>A load that runs its profile once, unbroken, in steps that lie wholly within its window.</summary>
public sealed partial record Appliance : Device
{
    /// <summary>The power drawn through the run.</summary>
    public required ImmutableArray<double> ProfileKw { get; init; }

    /// <summary>How long each entry of the profile lasts; by default one step.</summary>
    public double? ProfileStepMinutes { get; init; }

    /// <summary>The earliest start, from the case's start.</summary>
    public required double EarliestMinute { get; init; }

    /// <summary>The latest end, from the case's start. At or before step 0, the appliance does not run.</summary>
    public required double DeadlineMinute { get; init; }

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
            double from = entry * entrySteps, to = (entry + 1) * entrySteps;
            for (int step = (int)from; step < Math.Min(to, power.Length); step++)
            {
                power[step] += ProfileKw[entry] * (Math.Min(to, step + 1) - Math.Max(from, step));
            }
        }

        return power;
    }

    /// <summary>The first and last steps in which a run of this many steps may start. The window is too short if they are reversed.</summary>
    internal (int First, int Last) StartRange(MicrogridCase site, int runSteps) =>
        (site.StepsCovering(EarliestMinute), (int)Math.Clamp(Math.Floor((DeadlineMinute / site.StepMinutes) + 1e-9), 0, int.MaxValue / 2) - runSteps);
}
