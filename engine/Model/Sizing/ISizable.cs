namespace MicrogridEngine.Model;

/// <summary>
/// A device whose size may be left to be chosen. Its kind also gives it a model with variables for that size.
/// </summary>
internal interface ISizable
{
    string Name { get; }

    /// <summary>What may be built, or null if its size is given.</summary>
    SizeChoice? Size { get; }

    /// <summary>Whether its size has kWh as well as kW.</summary>
    bool HoldsEnergy => false;

    /// <summary>In a window, <see cref="Size"/> narrowed to what its other fields allow.</summary>
    SizeChoice Allowed => Size!;

    /// <summary>
    /// Whether it pays for being on, or for starting, whatever its size. A relaxation sees such a cost the better, the
    /// narrower the range of sizes is.
    /// </summary>
    bool HasFixedRunningCosts => false;

    /// <summary>The ordinary device of a size.</summary>
    Device Built(BuiltSize size);

    /// <summary>
    /// The device as the sizing program sees it: with the widest limits and the least costs of any size in a range,
    /// and that range, which has maxima, as its <see cref="Size"/>.
    /// </summary>
    Device Spanning(SizeChoice range);
}
