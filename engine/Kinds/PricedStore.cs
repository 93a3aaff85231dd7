using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A store as <see cref="StoragePricer"/> holds it. Rises and falls are in kWh of stored energy in a whole step.
/// </summary>
internal readonly record struct PricedStore
{
    public PricedStore(Storage store, FleetTerms terms)
    {
        Physics = new(store, terms.Hours);
        (Initial, ChargeEfficiency, DischargeEfficiency) = (
            store.EInitialKwh,
            store.ChargeEfficiency,
            store.DischargeEfficiency
        );
        (MostRise, MostFall) = (Physics.StoredPerKw * store.ChargeKw, Physics.DrawnPerKw * store.DischargeKw);
        (KwPerRise, KwPerFall) = (1 / Physics.StoredPerKw, 1 / Physics.DrawnPerKw);
        (Wear, EndValue) = (terms.CostWeight * store.WearPerKwh, terms.CostWeight * store.EndValuePerKwh);
        (Departs, End) = (terms.Steps, terms.Steps);
    }

    public StorePhysics Physics { get; }

    public double Initial { get; }

    public double ChargeEfficiency { get; }

    public double DischargeEfficiency { get; }

    public double MostRise { get; }

    public double MostFall { get; }

    public double KwPerRise { get; }

    public double KwPerFall { get; }

    public double Wear { get; }

    public double EndValue { get; }

    /// <summary>The least rise while it charges, in all steps but one.</summary>
    public double LeastRise { get; init; }

    /// <summary>The price of each kWh by which it misses a soft target.</summary>
    public double TargetPenalty { get; init; }

    /// <summary>When it is connected and disconnected, in steps.</summary>
    public double Arrives { get; init; }

    public double Departs { get; init; }

    /// <summary>The range of the steps in which it is connected at all.</summary>
    public int First { get; init; }

    public int End { get; init; }

    /// <summary>It never holds more than this.</summary>
    public double Highest { get; init; }

    public Taper? Taper { get; init; }

    /// <summary>Whether it has no taper, no self-discharge, and no soft target but the last.</summary>
    public bool IsPlain { get; init; }

    /// <summary>
    /// Its range in the list of limits. A run of equal limits from the first is held as its last alone.
    /// </summary>
    public int FirstLimit { get; init; }

    public int LastLimit { get; init; }

    public double Kept => Physics.Kept;

    public double Tolerance => 1e-9 * Highest;

    /// <summary>The share of a step for which it is connected.</summary>
    public double Share(int step) => double.MinNative(Departs, step + 1) - double.MaxNative(Arrives, step);

    /// <summary>The power that changes its energy by so much.</summary>
    public double PowerOf(double change) => -change * (change > 0 ? KwPerRise : KwPerFall);
}
