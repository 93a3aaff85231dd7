using System.Text.Json.Serialization;

namespace MicrogridEngine;

/// <summary>What one device takes from one control step to the next.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(Generator.CarriedStatus), "generator")]
[JsonDerivedType(typeof(Storage.CarriedEnergy), "storage")]
[JsonDerivedType(typeof(Vehicle.CarriedCharge), "vehicle")]
[JsonDerivedType(typeof(Appliance.CarriedRun), "appliance")]
[JsonDerivedType(typeof(ThermalLoad.CarriedTemperature), "thermal_load")]
[JsonDerivedType(typeof(MarketGrid.CarriedPeaks), "grid")]
[JsonDerivedType(typeof(CustomDevice.CarriedNumbers), "custom")]
internal abstract record CarriedState
{
    /// <summary>The state after some minutes for which no set-points were given.</summary>
    public virtual CarriedState AfterSkipping(double minutes) => this;

    /// <summary>Whether a state that was read from a file is one that a device can have.</summary>
    public abstract bool IsSound();

    protected static bool IsAmount(double value) => value is >= 0 and <= Sizes.LargestNumber;
}
