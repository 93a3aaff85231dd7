using System.Text.Json.Serialization;

namespace MicrogridEngine.Operation;

/// <summary>
/// What measurements can say of a car's stay. Once it has begun, the energy still wanted is carried with the devices.
/// </summary>
internal sealed record StoredStay(
    string? Bus,
    double ArriveMinute,
    double DepartMinute,
    double EnergyKwh,
    double PMinKw,
    double PMaxKw,
    double? PenaltyPerKwh
)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public StoredBattery? Battery { get; init; }

    public static StoredStay Of(Vehicle car) =>
        new(car.Bus, car.ArriveMinute, car.DepartMinute, car.EnergyKwh, car.PMinKw, car.PMaxKw, car.PenaltyPerKwh)
        {
            Battery = car.CapacityKwh is { } kwh ? new(kwh, car.ArrivalKwh, car.DischargeKw, car.EMinKwh) : null,
        };

    /// <summary>
    /// The stay as a car. Its other fields, and the stays that follow it, are those of the known car of that name.
    /// </summary>
    public Vehicle ToVehicle(string name, Vehicle? known) =>
        new()
        {
            Name = name,
            Bus = Bus,
            ArriveMinute = ArriveMinute,
            DepartMinute = DepartMinute,
            EnergyKwh = EnergyKwh,
            PMinKw = PMinKw,
            PMaxKw = PMaxKw,
            PenaltyPerKwh = PenaltyPerKwh,
            CapacityKwh = Battery?.CapacityKwh,
            EArrivalKwh = Battery?.EArrivalKwh,
            DischargeKw = Battery?.DischargeKw ?? 0,
            EMinKwh = Battery?.EMinKwh ?? 0,
            ChargeEfficiency = Battery is null ? 1 : known?.ChargeEfficiency ?? 1,
            DischargeEfficiency = known?.DischargeEfficiency ?? 1,
            WearPerKwh = known?.WearPerKwh ?? 0,
            ChargeCurve = Battery is null ? [] : known?.ChargeCurve ?? [],
            Recurrence = known?.Recurrence is { } recurrence ? recurrence with { Day = null } : null,
        };

    public bool IsSound() =>
        double.IsFinite(ArriveMinute + DepartMinute + EnergyKwh + PMaxKw)
        && ArriveMinute <= DepartMinute
        && (EnergyKwh >= 0 || Battery?.DischargeKw > 0)
        && PMinKw >= 0
        && PMinKw <= PMaxKw
        && Battery?.IsSound() != false;
}

/// <summary>What measurements can say of a car's battery.</summary>
internal sealed record StoredBattery(double CapacityKwh, double EArrivalKwh, double DischargeKw, double EMinKwh)
{
    public bool IsSound() =>
        double.IsFinite(CapacityKwh + EArrivalKwh + DischargeKw + EMinKwh)
        && this is { CapacityKwh: > 0, EArrivalKwh: >= 0, DischargeKw: >= 0, EMinKwh: >= 0 };
}
