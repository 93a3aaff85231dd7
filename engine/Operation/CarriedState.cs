using System.Text.Json.Serialization;

namespace MicrogridEngine.Operation;

/// <summary>What one device takes from one control step to the next.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(Generator.CarriedStatus), "generator")]
[JsonDerivedType(typeof(Storage.CarriedEnergy), "storage")]
[JsonDerivedType(typeof(Vehicle.CarriedCharge), "vehicle")]
[JsonDerivedType(typeof(Appliance.CarriedRun), "appliance")]
[JsonDerivedType(typeof(Observation), "observation")]
internal abstract record CarriedState;

/// <summary>What a load last wanted, or what a renewable last had available.</summary>
internal sealed record Observation(double PKw, double QKvar) : CarriedState
{
    /// <summary>The first step of every load and renewable, by name.</summary>
    public static IEnumerable<(string Name, CarriedState Seen)> AllIn(MicrogridCase window) =>
    [
        .. window.Loads.Select(load => (load.Name, new Observation(load.PKw[0], load.QKvar[0]))),
        .. window.Renewables.Select(plant => (plant.Name, new Observation(plant.PKw[0], plant.QKvar[0]))),
    ];
}
