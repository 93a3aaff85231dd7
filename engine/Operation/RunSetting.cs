using System.Globalization;
using System.Security.Cryptography;
using MicrogridEngine.Common;
using MicrogridEngine.Research;

namespace MicrogridEngine.Operation;

/// <summary>An option that must stay the same through a run.</summary>
/// <param name="Value">As text; null where it is left to the engine.</param>
/// <param name="IsDefault">Whether that was its default in the version that stored it.</param>
internal sealed record RunSetting(string? Value, bool IsDefault)
{
    // Checkpoints store these names. The length, the threads, the time limit and what only suits the machine are left
    // out, since they may change.
    private static readonly (string Name, Func<SimulationOptions, object?> Read)[] Table =
    [
        ("controller", run => run.Controller),
        ("forecast", run => run.Forecast),
        ("forecaster", run => run.Forecaster is not null),
        ("forecast-file", run => run.SuppliedForecasts is not null),
        ("surprises", run => run.Surprises),
        ("start", run => run.Solve.Start),
        ("method", run => run.Solve.Method),
        ("solver", run => run.Solve.Solver),
        ("gap", run => run.Solve.Gap),
        ("seed", run => run.Solve.Seed),
        ("ac-safe", run => run.Solve.AcSafe),
        ("learned", run => run.Solve.Learned),
        ("weights", run =>
            run.Solve.Weights is { } path ? Convert.ToHexStringLower(InputFile.Read(path, SHA256.HashData)) : null
        ),
        ("candidates", run => run.Solve.Selection.Candidates),
        ("chosen", run => run.Solve.Selection.Chosen),
        ("subsets", run => run.Solve.Selection.Subsets),
        ("gamma", run => run.Solve.Selection.Gamma),
        ("prices-by-milp", run => run.Solve.Selection.PricesByMilp),
        ("maker", run => ReadyMade.NameOf(run.Solve.Selection.CandidateMaker)),
        ("centre", run => ReadyMade.NameOf(run.Solve.Selection.Centre)),
        ("distance", run => ReadyMade.NameOf(run.Solve.Selection.Distance)),
        ("stabiliser", run => ReadyMade.NameOf(run.Solve.Selection.Stabiliser)),
        ("selector", run => ReadyMade.NameOf(run.Solve.Selection.Selector)),
    ];

    public static Dictionary<string, RunSetting> Of(SimulationOptions options)
    {
        SimulationOptions defaults = new() { Steps = 1 };
        return Table.ToDictionary(
            option => option.Name,
            option => Setting(option.Read(options), option.Read(defaults))
        );

        static RunSetting Setting(object? value, object? usual) =>
            new(value is null ? null : Convert.ToString(value, CultureInfo.InvariantCulture), Equals(value, usual));
    }

    /// <summary>
    /// The same command must still resume after an upgrade that changes this option's default, or that adds the option.
    /// </summary>
    public bool Continues(RunSetting? stored) =>
        stored is null ? IsDefault : Value == stored.Value || (IsDefault && stored.IsDefault);
}
