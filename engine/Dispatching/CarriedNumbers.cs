using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace MicrogridEngine.Dispatching;

/// <summary>A state that is only some numbers. A kind that carries this needs no stored form of its own.</summary>
internal sealed record CarriedNumbers(ImmutableArray<double> State) : CarriedState
{
    public override bool IsSound() => !State.IsDefault && State.All(double.IsFinite);
}

[JsonSerializable(typeof(CarriedNumbers))]
internal sealed partial class CarriedNumbersJson : JsonSerializerContext;
