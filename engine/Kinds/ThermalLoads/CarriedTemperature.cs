using System.Text.Json.Serialization;

namespace MicrogridEngine;

/// <summary>The temperature that a thermal load has reached.</summary>
internal sealed record CarriedTemperature(double TemperatureC) : CarriedState
{
    public override bool IsSound() => IsAmount(Math.Abs(TemperatureC));
}

[JsonSerializable(typeof(CarriedTemperature))]
internal sealed partial class CarriedTemperatureJson : JsonSerializerContext;
