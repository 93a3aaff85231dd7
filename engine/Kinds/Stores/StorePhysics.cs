namespace MicrogridEngine.Kinds;

/// <summary>
/// How a store's energy answers its power over one period. Power is positive when the store discharges:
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
            Math.Clamp(PowerToReach(store.EMaxKwh[0]), -store.ChargeKw, 0),
            Math.Clamp(PowerToReach(store.EMinKwh[0]), 0, store.DischargeKw)
        );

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
