using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Model;

namespace MicrogridEngine;

/// <summary>
/// A kind of device of your own, which the method <c>devices</c> schedules by asking what it would do at given prices.
/// A profile is its kW in each step, positive when it supplies the site. Its members may be called from any thread, and
/// must give the same answer whenever they are asked the same.
/// </summary>
public abstract partial record CustomDevice : Device, IGridFormer
{
    /// <summary>The most that it can draw in any step.</summary>
    public abstract double MaxDrawKw { get; }

    /// <summary>The most that it can supply in any step.</summary>
    public virtual double MaxSupplyKw => 0;

    /// <summary>Only its author knows whether it forms a grid, so one that can supply power is taken to.</summary>
    internal virtual bool HoldsIsland => MaxSupplyKw > 0;

    bool IGridFormer.HoldsEveryOutage => HoldsIsland;

    /// <summary>
    /// Whether every weighted mean of its profiles is a profile too, at no more than the mean cost. The engine may then
    /// blend them.
    /// </summary>
    public virtual bool IsConvex => false;

    /// <summary>
    /// Its state before step 0. In closed loop the engine replaces it after every step, and stores it with its own.
    /// </summary>
    public ImmutableArray<double> State { get; init; } = [];

    /// <summary>The minutes from the case's start to step 0.</summary>
    internal double ElapsedMinutes { get; init; }

    /// <summary>
    /// Writes the profile with the least <see cref="NetCost"/> at these prices, or as good a one as it can find.
    /// Returns a lower bound on that least net cost, or null if it knows none; a solve then has no bound.
    /// </summary>
    /// <param name="horizon">The steps to plan.</param>
    /// <param name="pricePerKwh">
    /// What energy costs, and earns, at its bus in each step. It can be negative, or very large.
    /// </param>
    /// <param name="pKw">The profile to write. It begins as zeros.</param>
    public abstract double? Price(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, Span<double> pKw);

    /// <summary>
    /// Returns the device's own cost of a profile, energy apart, or null if it cannot follow it. It should forgive
    /// rounding errors.
    /// </summary>
    public abstract double? Check(DeviceHorizon horizon, ReadOnlySpan<double> pKw);

    /// <summary>
    /// Runs for step 0 at this power. Returns its next state, and the cost that it really had in that step.
    /// </summary>
    public abstract (ImmutableArray<double> State, double Cost) Advance(DeviceHorizon horizon, double pKw);

    /// <summary>
    /// A profile's own cost plus what its energy costs at these prices. It is infinite if <see cref="Check"/> refuses
    /// the profile.
    /// </summary>
    protected internal double NetCost(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, ReadOnlySpan<double> pKw)
    {
        double cost = Check(horizon, pKw) ?? double.PositiveInfinity;
        for (int step = 0; step < pKw.Length; step++)
        {
            cost -= horizon.StepHours * pricePerKwh[step] * pKw[step];
        }

        return cost;
    }

    internal DeviceHorizon HorizonIn(int steps, double stepMinutes) => new(steps, stepMinutes, ElapsedMinutes);

    internal override Reading Readings => Reading.None;

    internal override Device CountedFrom(double minutes) => this with { ElapsedMinutes = ElapsedMinutes + minutes };

    internal override void ValidateTiming(MicrogridCase site, double startMinute)
    {
        if (
            string.IsNullOrWhiteSpace(Name)
            || State.IsDefault
            || !State.All(double.IsFinite)
            || !(Math.Min(MaxDrawKw, MaxSupplyKw) >= 0 && MaxDrawKw + MaxSupplyKw <= Sizes.LargestNumber)
        )
        {
            throw new FieldException(
                "needs a name, a state of finite numbers, and a MaxDrawKw "
                    + "and MaxSupplyKw that are finite and not negative"
            );
        }
    }
}

/// <summary>The steps that a <see cref="CustomDevice"/> is asked about.</summary>
/// <param name="Steps">How many there are.</param>
/// <param name="StepMinutes">The length of each.</param>
/// <param name="StartMinute">When the first begins, in minutes from the case's start.</param>
public readonly record struct DeviceHorizon(int Steps, double StepMinutes, double StartMinute)
{
    /// <summary>The length of a step in hours.</summary>
    public double StepHours => StepMinutes / 60;
}
