using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>The energy that a store holds.</summary>
internal sealed record CarriedEnergy(double EKwh) : CarriedState
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double LossPerHour { get; init; }

    /// <summary>
    /// The ceiling of the step that left this energy, so that the next step can tell if it has fallen.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double CeilingKwh { get; init; }

    public override CarriedState AfterSkipping(double minutes) =>
        this with
        {
            EKwh = EKwh * Math.Pow(1 - LossPerHour, Math.Max(0, minutes) / 60),
        };

    public override bool IsSound() => IsAmount(EKwh) && IsAmount(CeilingKwh) && LossPerHour is >= 0 and <= 1;
}

[JsonSerializable(typeof(CarriedEnergy))]
internal sealed partial class CarriedEnergyJson : JsonSerializerContext;
