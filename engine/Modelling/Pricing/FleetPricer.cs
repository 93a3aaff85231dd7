using MicrogridEngine.Model;

namespace MicrogridEngine.Modelling;

/// <summary>
/// Some devices of one kind, held as arrays, that each find their cheapest profile at the prices of their bus. A
/// profile is the kW injected in each step. An instance has its own scratch memory, so it serves one thread at a time.
/// </summary>
internal abstract class FleetPricer(FleetTerms terms)
{
    /// <summary>
    /// Whether a device's power can still be adjusted once its discrete choices are fixed. If so, any mixture of its
    /// profiles that share those choices must be a profile too.
    /// </summary>
    public abstract bool IsAdjustable { get; }

    /// <summary>No profiles of these devices cost more than this in all.</summary>
    public double HighestCost { get; protected set; }

    /// <summary>False once a device has given a price with no lower bound.</summary>
    public bool ProvesBounds { get; protected set; } = true;

    /// <summary>
    /// By step, the headroom of the profiles priced or rounded since the caller last cleared it. It is null unless the
    /// devices keep a reserve.
    /// </summary>
    public double[]? Headroom { get; protected set; }

    /// <summary>
    /// Whether it is quick only by relaxing discrete choices, which a <see cref="BusPrices.Slack"/> ends.
    /// </summary>
    public bool RelaxesChoices { get; protected set; }

    protected FleetTerms Terms => terms;

    public abstract void Add(Device device);

    /// <summary>
    /// The least and the most power that a device draws when it is switched on. The least is 0 if it has nothing to
    /// switch, so that rounding costs it nothing.
    /// </summary>
    public abstract (double Least, double Most) SwitchedKw(int device);

    /// <summary>
    /// Adds to the sum the profile whose own cost, less what it earns, is least. The anchor is empty, or an earlier
    /// profile whose discrete choices, such as when the device is on, must be kept.
    /// </summary>
    public abstract Quote Price(int device, BusPrices prices, ReadOnlySpan<double> anchor, Span<double> sum);

    /// <summary>
    /// Writes a feasible profile near the mixture, and returns its own cost. The drift is the sum of the rounding
    /// errors of the devices before it, which it tries to cancel. By default it takes the best of the profiles mixed.
    /// </summary>
    public virtual double Round(int device, Mixture mixture, ReadOnlySpan<double> drift, Span<double> profile)
    {
        (int Part, double Distance) nearest = (0, double.PositiveInfinity);
        for (int part = 0; part < mixture.Count; part++)
        {
            ReadOnlySpan<double> candidate = mixture.Profile(part);
            double distance = 0;
            for (int step = 0; step < profile.Length; step++)
            {
                double miss = drift[step] + candidate[step] - mixture.Mean[step];
                distance += miss * miss;
            }

            nearest = distance < nearest.Distance ? (part, distance) : nearest;
        }

        mixture.Profile(nearest.Part).CopyTo(profile);
        return mixture.Cost(nearest.Part);
    }
}

/// <summary>
/// A profile's own cost, which is infinite if the device has no profile, and how far its priced cost may be above the
/// least.
/// </summary>
internal readonly record struct Quote(double Cost, double BoundGap = 0);

/// <summary>What a fleet is priced under. An emergency first counts only harm, with a cost weight of 0.</summary>
internal sealed record FleetTerms(MicrogridCase Window, OperatingRules Rules, Leniency Leniency, double CostWeight = 1)
{
    public int Steps { get; } = Window.HorizonSteps;

    public PeriodTable Periods { get; } = PeriodTable.Of(Window);

    public double Hours { get; } = Window.StepHours;

    /// <summary>
    /// The price to which prohibitive penalties are cut, so that they do not drown other costs in rounding.
    /// </summary>
    public double CeilingPerKwh { get; init; } = double.PositiveInfinity;

    /// <summary>What a penalty counts for in pricing, given the kWh that would avoid one unit of it.</summary>
    public double Weigh(double penalty, double kwhPerUnit = 1) =>
        CostWeight * Math.Min(penalty, CeilingPerKwh * kwhPerUnit);
}
