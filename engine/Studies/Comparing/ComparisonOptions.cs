using MicrogridEngine.Common;

namespace MicrogridEngine;

/// <summary>What methods are compared on.</summary>
public sealed record ComparisonOptions
{
    /// <summary>The number of horizons of each case whose roots are solved, spread over its data.</summary>
    public int Horizons { get; init; } = 1;

    /// <summary>When the first horizon and the first closed loop begin; by default the case's start.</summary>
    public Timestamp? Start { get; init; }

    /// <summary>
    /// The length and the forecasts of each closed loop, or null for none. Each method's options replace its
    /// <see cref="SimulationOptions.Solve"/>.
    /// </summary>
    public SimulationOptions? ClosedLoop { get; init; }

    /// <summary>The number of closed loops of each case, spread over its data.</summary>
    public int Loops { get; init; } = 1;

    /// <summary>The time limit of a step in closed loop; by default each method's own limit.</summary>
    public double? StepSeconds { get; init; }

    /// <summary>The folder for the tables and for each run as it ends, or null to write nothing.</summary>
    public string? OutputFolder { get; init; }

    /// <summary>
    /// Whether to take from <see cref="OutputFolder"/> the runs that were made with the same data, name and options. A
    /// change in a delegate of your own is not noticed.
    /// </summary>
    public bool Resume { get; init; }

    internal void Validate()
    {
        string? fault =
            Horizons < 1 ? $"horizons: must be at least 1, not {Horizons}."
            : Loops < 1 ? $"loops: must be at least 1, not {Loops}."
            : StepSeconds is { } seconds and not >= 0
                ? $"step-limit: must be 0 or more seconds, not {Wording.Number(seconds)}."
            : Resume && OutputFolder is null ? "resume: needs the output folder of the comparison to carry on."
            : null;
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }
}
