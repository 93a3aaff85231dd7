using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using MicrogridEngine.Forecasting;

namespace MicrogridEngine.Operation;

/// <summary>A simulation between two steps: all that is needed to carry on exactly as if it had not stopped.</summary>
/// <param name="Format">The version of this file.</param>
/// <param name="Fingerprint">Tells this run from any with another case, other options or other recent data.</param>
/// <param name="Summary">The totals so far, and with them the step to take next.</param>
/// <param name="State">What the last step left.</param>
/// <param name="Errors">The forecasts' errors so far.</param>
/// <param name="DispatchBytes">How much of dispatch.csv belongs to the steps taken.</param>
/// <param name="EventBytes">The same for emergencies.csv.</param>
/// <param name="TotalsBytes">The same for totals.csv.</param>
/// <param name="Months">The totals of monthly.csv.</param>
internal sealed record Checkpoint(int Format, string Fingerprint, SimulationSummary Summary, ControlState State, ErrorSums[] Errors, long DispatchBytes, long EventBytes, long TotalsBytes, BilledMonth[] Months)
{
    public const int CurrentFormat = 1;

    /// <summary>What stays the same through a run. Its length, its threads and its time limit may change when it is resumed.</summary>
    public static byte[] Identity(MicrogridCase site, SimulationOptions options)
    {
        SolveOptions solve = options.Solve;
        string settings = FormattableString.Invariant(
            $"{options.Controller} {options.Forecast} {options.Forecaster is null} {options.SuppliedForecasts is null} {options.Surprises} {solve.Start} {solve.Method} {solve.Solver} {solve.Gap} {solve.Seed} {solve.AcSafe}");
        SelectionOptions own = solve.Selection;
        settings += FormattableString.Invariant($" {own.Candidates} {own.Chosen} {own.Subsets} {own.Gamma} {own.PricesByMilp} {own.HasFunctions} {solve.Weights is null} {solve.Learned}");
        return SHA256.HashData(Encoding.UTF8.GetBytes(settings + (site with { SeriesFiles = [] }).ToJson()));
    }

    public static string FingerprintOf(byte[] identity, SimulatedForecasts forecasts)
    {
        using IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(identity);
        foreach (ReadOnlyMemory<double> history in forecasts.Histories)
        {
            hash.AppendData(MemoryMarshal.AsBytes(history.Span));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    public bool IsSound() => Summary.Steps >= 0 && DispatchBytes > 0 && EventBytes > 0 && TotalsBytes > 0 && Months.All(month => month?.IsSound() is true) && StoredJson.IsSound(State);
}
