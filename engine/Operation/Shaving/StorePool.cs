namespace MicrogridEngine.Operation;

/// <summary>A site's stores as one. Energies are what could be delivered from above their floors.</summary>
/// <param name="HeldKwh">The energy now.</param>
/// <param name="FullKwh">The energy when full.</param>
/// <param name="ChargeKw">The most that they take.</param>
/// <param name="DischargeKw">The most that they give.</param>
/// <param name="RoundTrip">The share of what they take that they can give back.</param>
/// <param name="WearPerKwh">The cost of each kWh that they give.</param>
internal sealed record StorePool(
    double HeldKwh,
    double FullKwh,
    double ChargeKw,
    double DischargeKw,
    double RoundTrip,
    double WearPerKwh
)
{
    /// <summary>The pool at a step's start, or null if the stores can deliver nothing even when full.</summary>
    public static StorePool? Of(MicrogridCase step)
    {
        double full = step.Storage.Sum(Full);
        return full <= 0
            ? null
            : new(
                step.Storage.Sum(store => Deliverable(store, store.EInitialKwh)),
                full,
                step.Storage.Sum(store => store.ChargeKw),
                step.Storage.Sum(store => store.DischargeKw),
                step.Storage.Sum(store => Full(store) * store.ChargeEfficiency * store.DischargeEfficiency) / full,
                step.Storage.Sum(store => Full(store) * store.WearPerKwh) / full
            );

        static double Full(Storage store) => Deliverable(store, store.EMaxKwh[0]);

        static double Deliverable(Storage store, double kwh) =>
            Math.Max(0, kwh - store.EMinKwh[0]) * store.DischargeEfficiency;
    }

    /// <summary>
    /// Whether the pool, starting full, could have kept each period's demand under its cap, recharging below the caps.
    /// </summary>
    public bool CouldHold(double[] demandKw, Func<int, double> capKw, double periodHours)
    {
        double held = FullKwh;
        for (int period = 0; period < demandKw.Length; period++)
        {
            double excess = demandKw[period] - capKw(period),
                drawnKw = excess > 0 ? excess : RoundTrip * Math.Max(excess, -ChargeKw);
            held = Math.Min(FullKwh, held - (periodHours * drawnKw));
            if (excess > DischargeKw || held < 0)
            {
                return false;
            }
        }

        return true;
    }
}
