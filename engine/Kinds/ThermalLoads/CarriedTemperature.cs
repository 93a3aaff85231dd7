using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>The temperature that a thermal load has reached.</summary>
internal sealed record CarriedTemperature(double TemperatureC) : CarriedState
{
    public override bool IsSound() => IsAmount(Math.Abs(TemperatureC));
}

[JsonSerializable(typeof(CarriedTemperature))]
internal sealed partial class CarriedTemperatureJson : JsonSerializerContext;
