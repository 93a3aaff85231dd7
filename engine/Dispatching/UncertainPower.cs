namespace MicrogridEngine.Dispatching;

/// <summary>A device's power that is not known ahead.</summary>
/// <param name="PKw">The active power, as the case gives it.</param>
/// <param name="QKvar">The reactive power.</param>
/// <param name="IsRenewable">Whether it is power that is available, rather than power that is wanted.</param>
/// <param name="IsCurtailable">Whether an ordinary dispatch may use less than all of it.</param>
internal readonly record struct UncertainPower(StepValue PKw, StepValue QKvar, bool IsRenewable, bool IsCurtailable)
{
    /// <summary>Only a power that cannot be curtailed may be negative, as a net load is.</summary>
    public double LeastKw => IsCurtailable ? 0 : double.MinValue;
}
