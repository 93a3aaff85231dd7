namespace MicrogridEngine.Learning;

/// <summary>
/// What the start network sees of one store, or of a fleet's stores together. Energies are as the bus sees them, after
/// losses.
/// </summary>
internal readonly record struct StoreSummary(
    double ChargeKw,
    double DischargeKw,
    double Kvar,
    double UsableKwh,
    double RoomKwh,
    double OwedKwh,
    double Efficiency,
    double WearPerKwh,
    double EndValuePerKwh
)
{
    public double Kw => Math.Max(ChargeKw, DischargeKw);

    /// <summary>Adds up powers and energies, and weighs the rest by power.</summary>
    public static StoreSummary Of(ReadOnlySpan<Storage> stores, int steps)
    {
        double charge = 0,
            discharge = 0,
            kvar = 0,
            usable = 0,
            room = 0,
            owed = 0,
            efficiency = 0,
            wear = 0,
            endValue = 0,
            weights = double.Epsilon;
        foreach (Storage store in stores)
        {
            double kw = Math.Max(store.ChargeKw, store.DischargeKw),
                floor = store.EMinKwh[steps - 1];
            (charge, discharge, kvar, weights) = (
                charge + store.ChargeKw,
                discharge + store.DischargeKw,
                kvar + store.QMaxKvar,
                weights + kw
            );
            usable += Math.Max(0, store.EInitialKwh - floor) * store.DischargeEfficiency;
            room += Math.Max(0, store.EMaxKwh[steps - 1] - store.EInitialKwh) / store.ChargeEfficiency;
            owed += Math.Max(0, store.EFinalKwh - floor) * store.DischargeEfficiency;
            efficiency += kw * store.ChargeEfficiency * store.DischargeEfficiency;
            (wear, endValue) = (wear + (kw * store.WearPerKwh), endValue + (kw * store.EndValuePerKwh));
        }

        return new(
            charge,
            discharge,
            kvar,
            usable,
            room,
            owed,
            efficiency / weights,
            wear / weights,
            endValue / weights
        );
    }

    /// <summary>
    /// The even discharge that spends all that may be spent by the horizon's end. It is negative if the store must gain
    /// energy.
    /// </summary>
    public double SteadyDischargeKw(double hours) => Math.Clamp((UsableKwh - OwedKwh) / hours, -ChargeKw, DischargeKw);

    public double SteadyChargeKw(double hours) => Math.Min(RoomKwh / hours, ChargeKw);
}
