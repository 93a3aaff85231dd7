using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>What a converter carries as a generator, and whether it ran backwards.</summary>
internal sealed record CarriedConversion(CarriedStatus Unit, bool Reversed) : CarriedState
{
    public override CarriedState AfterSkipping(double minutes) =>
        this with
        {
            Unit = (CarriedStatus)Unit.AfterSkipping(minutes),
        };

    public override bool IsSound() => Unit?.IsSound() is true;
}

[JsonSerializable(typeof(CarriedConversion))]
internal sealed partial class CarriedConversionJson : JsonSerializerContext;
