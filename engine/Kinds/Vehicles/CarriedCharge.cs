using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>
/// The energy that a car still wants, and whether it has had its one step below the minimum power. A car that may
/// discharge wants less than nothing while it holds more than is due.
/// </summary>
internal sealed record CarriedCharge(double RemainingKwh, bool UsedPartStep) : CarriedState
{
    /// <summary>The draw that has been counted on trust, until a measurement replaces it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public OrderedDraw? LastStep { get; init; }

    /// <summary>What its battery holds, if that is described.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? EKwh { get; init; }

    /// <summary>For a car that recurs, the number of the date on which this stay began.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Day { get; init; }

    /// <summary>The state had the last step's draw been another. With no car to go by, none of it is lost.</summary>
    public CarriedCharge HavingDrawn(double? kw, Vehicle? car)
    {
        if (LastStep is not { } last || kw is not { } drawn || (drawn < 0 && EKwh is null))
        {
            return this;
        }

        StorePhysics? physics = car is null ? null : new(car.Battery, last.Hours);
        return Gaining(
            (physics?.EnergyChange(-drawn) - physics?.EnergyChange(-last.Kw)) ?? ((drawn - last.Kw) * last.Hours)
        );
    }

    /// <summary>The state of a car that turns out to hold so much more. It is still to leave with the same.</summary>
    public CarriedCharge Gaining(double kwh) =>
        this with
        {
            RemainingKwh = EKwh is null ? Math.Max(0, RemainingKwh - kwh) : RemainingKwh - kwh,
            EKwh = EKwh is { } held ? Math.Max(0, held + kwh) : null,
            LastStep = null,
        };

    public override bool IsSound() =>
        IsAmount(EKwh is null ? RemainingKwh : Math.Abs(RemainingKwh))
        && IsAmount(EKwh ?? 0)
        && (LastStep is not { } last || (IsAmount(Math.Abs(last.Kw)) && IsAmount(last.Hours)));
}

/// <summary>A set-point, and how long it held.</summary>
internal sealed record OrderedDraw(double Kw, double Hours);

[JsonSerializable(typeof(CarriedCharge))]
internal sealed partial class CarriedChargeJson : JsonSerializerContext;
