using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>A generator's status, its time in that status and its power.</summary>
internal sealed record CarriedStatus(GeneratorState State) : CarriedState
{
    public override CarriedState AfterSkipping(double minutes) =>
        new CarriedStatus(State with { Minutes = State.Minutes is { } spent ? Math.Max(0, spent + minutes) : null });

    public override bool IsSound() => IsAmount(State.Minutes ?? 0) && IsAmount(State.PKw ?? 0);
}

[JsonSerializable(typeof(CarriedStatus))]
internal sealed partial class CarriedStatusJson : JsonSerializerContext;
