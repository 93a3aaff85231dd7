using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>
/// A method under the name that the tables give it. Options with delegates of your own are a method of your own.
/// </summary>
/// <param name="Name">Its name in the tables.</param>
/// <param name="Options">How it solves. Its gap is used only in closed loop, and its start not at all.</param>
public sealed record ComparedMethod(string Name, SolveOptions Options);

/// <summary>One method's work at the root of one horizon, from a cold start.</summary>
public sealed record RootRun
{
    /// <summary>The case's name.</summary>
    public required string Case { get; init; }

    /// <summary>When the horizon begins, if the case has a start.</summary>
    public required Timestamp? Start { get; init; }

    /// <summary>The method's name.</summary>
    public required string Method { get; init; }

    /// <summary>The number of master solves.</summary>
    public required int Iterations { get; init; }

    /// <summary>The number of times that the blocks were priced.</summary>
    public required int PricingRounds { get; init; }

    /// <summary>The wall time.</summary>
    public required double Seconds { get; init; }

    /// <summary>The lower bound proved, or null.</summary>
    public required double? Bound { get; init; }

    /// <summary>Whether the time limit ended it, so that its work is understated.</summary>
    public required bool TimedOut { get; init; }

    /// <summary>Whether it proved that the horizon has no schedule.</summary>
    public required bool Infeasible { get; init; }

    /// <summary>The master's value after each iteration, for the methods that record it.</summary>
    public required ImmutableArray<double> MasterValues { get; init; }
}

/// <summary>One method's run in closed loop. Its figures are those of <see cref="SimulationSummary"/>.</summary>
public sealed record LoopRun
{
    /// <summary>The case's name.</summary>
    public required string Case { get; init; }

    /// <summary>When the run begins, if the case has a start.</summary>
    public required Timestamp? Start { get; init; }

    /// <summary>The method's name.</summary>
    public required string Method { get; init; }

    /// <summary>The number of steps run.</summary>
    public required int Steps { get; init; }

    /// <summary>The generators' energy and hourly costs.</summary>
    public required double GenerationCost { get; init; }

    /// <summary>All that was paid, penalties included.</summary>
    public required double TotalCost { get; init; }

    /// <summary>How much fuller the stores ended.</summary>
    public required double StoredChangeKwh { get; init; }

    /// <summary>The wall time of all the steps.</summary>
    public required double Seconds { get; init; }

    /// <summary>The largest gap of any plan, or null.</summary>
    public required double? WorstGap { get; init; }

    /// <summary>The steps that had no new plan in time.</summary>
    public required int DeadlineMisses { get; init; }

    /// <summary>The steps that needed emergency dispatch.</summary>
    public required int Emergencies { get; init; }
}
