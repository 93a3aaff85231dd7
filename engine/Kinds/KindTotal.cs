using System.Collections.Immutable;
using System.Runtime.InteropServices;
using MicrogridEngine.Checking;
using MicrogridEngine.Model;

namespace MicrogridEngine.Kinds;

/// <summary>A series that sums up the devices of one kind. Results and runs store it, and reports draw it.</summary>
/// <param name="Name">Its key in a result's totals, and its column in totals.csv.</param>
/// <param name="Label">Its name in a chart's legend.</param>
/// <param name="Role">Where it is listed and how it is drawn.</param>
/// <param name="ValuesOf">What one device adds to it in each step.</param>
internal sealed record KindTotal(
    string Name,
    string Label,
    TotalRole Role,
    Func<Device, DeviceSchedule, ImmutableArray<double>> ValuesOf
)
{
    /// <summary>
    /// With more devices of a kind than these, a chart could not tell them apart, so only their sum is kept.
    /// </summary>
    public const int MostPowerParts = 4,
        MostLevelParts = 8,
        MostStatusParts = 24;

    /// <summary>A shortfall below this share of the power wanted is a solver's rounding.</summary>
    private const double Rounding = 1e-6;

    /// <summary>The quantity in whose chart it is drawn, or null for a power or a price.</summary>
    public DeviceQuantity? Quantity { get; init; }

    /// <summary>Which of the kind's devices it covers. A case in which it covers none does not have it.</summary>
    public Func<Device, bool> Covers { get; init; } = _ => true;

    /// <summary>Up to this many devices, each one's own series is kept too.</summary>
    public int MostParts =>
        Role switch
        {
            TotalRole.Source or TotalRole.Store => MostPowerParts,
            TotalRole.Level => MostLevelParts,
            TotalRole.Status => MostStatusParts,
            _ => 0,
        };

    public static KindTotal OfPower(string name, string label, TotalRole role) =>
        new(name, label, role, (_, plan) => plan.PKw);

    public static KindTotal Of(DeviceQuantity quantity, string name, string label, TotalRole role) =>
        new(name, label, role, (_, plan) => plan[quantity]) { Quantity = quantity };

    /// <summary>How far the devices' power falls below what was wanted or available.</summary>
    public static KindTotal OfShortfall(string name, string label) =>
        new(name, label, TotalRole.Shortfall, (device, plan) => Missed(((IGivenPower)device).PKw, plan.PKw));

    private static ImmutableArray<double> Missed(StepValue possibleKw, ImmutableArray<double> kw)
    {
        double[] missed = new double[kw.Length];
        for (int step = 0; step < missed.Length; step++)
        {
            double possible = possibleKw[step];
            missed[step] = possible - kw[step] > Rounding * (1 + Math.Abs(possible)) ? possible - kw[step] : 0;
        }

        return ImmutableCollectionsMarshal.AsImmutableArray(missed);
    }
}

/// <summary>What a total shows. Files list the totals in this order, and then in the registry's.</summary>
internal enum TotalRole
{
    /// <summary>The power of plants that only supply.</summary>
    Source,

    /// <summary>The power of stores, positive when they supply.</summary>
    Store,

    /// <summary>The power imported.</summary>
    Import,

    /// <summary>The power drawn.</summary>
    Demand,

    /// <summary>The lowest of a quantity that cannot be added up.</summary>
    Lowest,

    /// <summary>The highest of such a quantity.</summary>
    Highest,

    /// <summary>Any other power, positive when it supplies.</summary>
    Supply,

    /// <summary>The sum of a quantity at each step's end.</summary>
    Level,

    /// <summary>The number of units that are on.</summary>
    Status,

    /// <summary>The power that was wanted or available, but did not flow.</summary>
    Shortfall,

    /// <summary>A price per kWh.</summary>
    Price,
}
