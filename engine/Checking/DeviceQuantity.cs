namespace MicrogridEngine.Checking;

/// <summary>
/// Something that a device's schedule gives for each step's end beside its power, such as a store's energy.
/// </summary>
/// <param name="Name">Its key in results, and its column in tables.</param>
/// <param name="Noun">What a sentence calls it.</param>
/// <param name="Title">The title of its chart in a report.</param>
/// <param name="Unit">Its unit, as people write it.</param>
internal sealed record DeviceQuantity(string Name, string Noun, string Title, string Unit)
{
    /// <summary>Whether a switched device is on, as 1 or 0.</summary>
    public static DeviceQuantity Status { get; } = new("on", "status", "Commitments", "units on");

    public static DeviceQuantity Energy { get; } = new("e_kwh", "energy", "Stored energy", "kWh");

    /// <summary>The rule that what a schedule states of this quantity follows from the device's power.</summary>
    public NamedLimit AsStated { get; } =
        new($"stated_{Noun}", (where, amount) =>
            $"the {Noun} stated for {where} is {amount} from what its power gives"
        );
}
