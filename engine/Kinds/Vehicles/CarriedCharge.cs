using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>The energy that a car still wants, and whether it has had its one step below the minimum power.</summary>
internal sealed record CarriedCharge(double RemainingKwh, bool UsedPartStep) : CarriedState
{
    /// <summary>The draw that has been counted on trust, until a measurement replaces it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public OrderedDraw? LastStep { get; init; }

    public CarriedCharge HavingDrawn(double? kw) =>
        (LastStep, kw) is ({ } last, >= 0 and { } drawn)
            ? new(Math.Max(0, RemainingKwh + ((last.Kw - drawn) * last.Hours)), UsedPartStep)
            : this;

    public override bool IsSound() =>
        IsAmount(RemainingKwh) && (LastStep is not { } last || (IsAmount(Math.Abs(last.Kw)) && IsAmount(last.Hours)));
}

/// <summary>A set-point, and how long it held.</summary>
internal sealed record OrderedDraw(double Kw, double Hours);

[JsonSerializable(typeof(CarriedCharge))]
internal sealed partial class CarriedChargeJson : JsonSerializerContext;
