using MicrogridEngine.Operation;

namespace MicrogridEngine;

/// <summary>How to run a case in closed loop.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of steps to run. The case's series and arrays must cover them.</summary>
    public required int Steps { get; init; }

    /// <summary><c>persistence</c> plans on the last values seen; <c>perfect</c> knows the future.</summary>
    public string Forecast { get; init; } = Forecasters.Default;

    /// <summary>How each horizon is solved, and when the run starts. Its root-only, emergency and prices settings are not used.</summary>
    public SolveOptions Solve { get; init; } = new();

    /// <summary>The folder for <c>dispatch.csv</c> and <c>summary.json</c>, or null to write nothing.</summary>
    public string? OutputFolder { get; init; }
}
