using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Where a fleet's headroom enters the master: in the row of each step's reserve, in place of the variable that stands
/// for it there.
/// </summary>
internal sealed class FleetHeadroom
{
    private readonly double moneyPerHour;

    /// <param name="model">A normalised formulation with a fleet.</param>
    /// <param name="entries">By variable, its entries in the master.</param>
    public FleetHeadroom(Formulation model, List<Entry>[] entries)
    {
        (PerKw, moneyPerHour) = (new Entry?[model.Steps], model.MoneyUnit / model.Fleet!.Terms.Hours);
        (Variable[] natural, int[] newIndex, _) = model.Natural!;
        foreach ((Variable standIn, int index) in natural.Zip(newIndex))
        {
            if (standIn.Key.Role == Fleet.HeadroomRole && index != Variable.None && entries[index] is [var entry])
            {
                PerKw[standIn.Key.Step] = entry with { Value = entry.Value / standIn.Upper };
            }
        }
    }

    /// <summary>By step, the entry of one kW, if the step has a reserve.</summary>
    public Entry?[] PerKw { get; }

    /// <summary>Reads what a kW of headroom earns in an hour out of the master's duals.</summary>
    public void PricesPerKwh(ReadOnlySpan<double> duals, Span<double> prices)
    {
        for (int step = 0; step < PerKw.Length; step++)
        {
            prices[step] = PerKw[step] is var (row, value) ? Math.Max(0, duals[row] * value * moneyPerHour) : 0;
        }
    }
}
