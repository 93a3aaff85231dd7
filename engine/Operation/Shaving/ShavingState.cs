using System.Collections.Immutable;

namespace MicrogridEngine.Operation;

/// <summary>What <see cref="PeakShaving"/> hands from one step to the next.</summary>
/// <param name="Month">The billing month that the thresholds were set for.</param>
/// <param name="ThresholdsKw">What that month began with, for each demand charge in order.</param>
/// <param name="DemandKw">The import that idle stores would have left in each recent step, oldest first.</param>
/// <param name="Prices">The import price in recent steps, oldest first.</param>
internal sealed record ShavingState(
    int Month,
    ImmutableArray<double> ThresholdsKw,
    ImmutableList<double> DemandKw,
    ImmutableList<double> Prices
)
{
    public bool IsSound() =>
        !ThresholdsKw.IsDefault && ThresholdsKw.Concat(DemandKw).Concat(Prices).All(double.IsFinite);
}
