using MicrogridEngine.Numerics;

namespace MicrogridEngine.Kinds;

/// <summary>
/// How the energy of a store or a car answers its power over one period. Power is positive when it discharges:
/// <c>after = Kept * before + hours * (ChargeEfficiency * charge - discharge / DischargeEfficiency)</c>.
/// The checker keeps a copy of its own, so that a mistake here cannot pass its own check.
/// </summary>
internal readonly struct StorePhysics(Storage store, double hours)
{
    /// <summary>The share of the energy carried into the period that self-discharge leaves.</summary>
    public double Kept { get; } = store.SelfDischargePerHour == 0 ? 1 : Math.Pow(1 - store.SelfDischargePerHour, hours);

    /// <summary>The kWh gained by charging at 1 kW through the period.</summary>
    public double StoredPerKw => hours * store.ChargeEfficiency;

    /// <summary>The kWh lost by discharging at 1 kW through the period.</summary>
    public double DrawnPerKw => hours / store.DischargeEfficiency;

    /// <summary>The energy after the period, if the store starts at its initial energy and does nothing.</summary>
    public double IdleEnergy => Kept * store.EInitialKwh;

    /// <summary>
    /// The powers that it can hold without passing an energy limit of step 0, or going further past one.
    /// </summary>
    public (double Least, double Most) PowerRange =>
        (
            Math.Clamp(PowerToReach(store.EMaxKwh[0]), -MostChargeKw(store.EInitialKwh), 0),
            Math.Clamp(PowerToReach(store.EMinKwh[0]), 0, store.DischargeKw)
        );

    /// <summary>The most power that it takes in a period that it begins with this energy.</summary>
    public double MostChargeKw(double energyKwh) =>
        store.ChargeCurve.IsEmpty ? store.ChargeKw : Math.Min(store.ChargeKw, Taper.KwAt(store.ChargeCurve, energyKwh));

    /// <summary>The most kWh that charging adds in such a period.</summary>
    public double MostRiseFrom(double energyKwh) => StoredPerKw * MostChargeKw(energyKwh);

    /// <summary>The energy from which charging for a share of the period just reaches another.</summary>
    public double LeastBefore(double afterKwh, double share = 1)
    {
        StorePhysics physics = this;
        return Bisection.LeastEnough(
            0,
            Math.Max(0, afterKwh) / Kept,
            before => (physics.Kept * before) + (share * physics.MostRiseFrom(before)) >= afterKwh,
            rounds: 44
        );
    }

    /// <summary>Its charge curve over the energies up to some, or null if it has none.</summary>
    public Taper? TaperUpTo(double highestKwh) =>
        store.ChargeCurve.IsEmpty ? null : new(store.ChargeCurve, 0, highestKwh);

    /// <summary>The same store over a period of another length.</summary>
    public StorePhysics Over(double otherHours) => otherHours == hours ? this : new(store, otherHours);

    /// <summary>The kWh that a power adds to the store over the period, apart from self-discharge.</summary>
    public double EnergyChange(double powerKw) =>
        -hours * (powerKw > 0 ? powerKw / store.DischargeEfficiency : powerKw * store.ChargeEfficiency);

    /// <summary>The energy after the period at this power, starting from the initial energy.</summary>
    public double EnergyAfter(double powerKw) =>
        IdleEnergy - (hours * powerKw * (powerKw > 0 ? 1 / store.DischargeEfficiency : store.ChargeEfficiency));

    /// <summary>The power that leaves this energy after the period, starting from the initial energy.</summary>
    public double PowerToReach(double energyKwh) =>
        (IdleEnergy - energyKwh)
        / hours
        * (energyKwh < IdleEnergy ? store.DischargeEfficiency : 1 / store.ChargeEfficiency);
}
