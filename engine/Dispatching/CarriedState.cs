using System.Text.Json.Serialization.Metadata;
using MicrogridEngine.Common;

namespace MicrogridEngine.Dispatching;

/// <summary>What one device takes from one control step to the next.</summary>
internal abstract record CarriedState
{
    /// <summary>The state after some minutes for which no set-points were given.</summary>
    public virtual CarriedState AfterSkipping(double minutes) => this;

    /// <summary>Whether a state that was read from a file is one that a device can have.</summary>
    public abstract bool IsSound();

    protected static bool IsAmount(double value) => value is >= 0 and <= Sizes.LargestNumber;
}

/// <summary>How a kind's <see cref="CarriedState"/> is stored.</summary>
/// <param name="Name">The value of its <c>kind</c> in state files and checkpoints.</param>
/// <param name="Type">The state's record.</param>
/// <param name="Json">
/// The serialiser's context for that record. Generated code keeps the engine fit for NativeAOT.
/// </param>
internal sealed record CarriedFormat(string Name, Type Type, IJsonTypeInfoResolver Json);
