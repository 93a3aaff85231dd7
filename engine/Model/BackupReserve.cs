namespace MicrogridEngine.Model;

/// <summary>
/// Folds each store's <see cref="Storage.BackupKwh"/> into its floor, so that the solvers, the controllers and the
/// checker all see an ordinary <see cref="Storage.EMinKwh"/>.
/// </summary>
internal static class BackupReserve
{
    /// <summary>
    /// The window with the floors that its outages leave. Call it again whenever the grid's connection is changed.
    /// </summary>
    /// <param name="window">A window whose values are cut.</param>
    /// <param name="fromInitial">
    /// Whether the floors are hard from the stores' initial energies on, so that they must be within reach of those.
    /// </param>
    public static MicrogridCase WithBackupFloors(this MicrogridCase window, bool fromInitial = false) =>
        window.Storage.Any(store => store.BackupKwh != 0)
            ? window with
            {
                Storage =
                [
                    .. window.Storage.Select(store =>
                        store.BackupKwh == 0
                            ? store
                            : store with
                            {
                                EMinKwh = Floors(store, window, fromInitial),
                                FloorWithoutBackupKwh = store.OwnFloorKwh,
                            }
                    ),
                ],
            }
            : window;

    /// <summary>
    /// A reserve that had to be whole again as soon as the grid came back could never be used. The floor therefore
    /// returns only as fast as an emptied store can recharge.
    /// </summary>
    private static StepValue Floors(Storage store, MicrogridCase window, bool fromInitial)
    {
        double[] floors = new double[window.HorizonSteps];
        double kept = Math.Pow(1 - store.SelfDischargePerHour, window.StepHours),
            share = store.ChargeKw > 0 ? store.ChargeKw / window.Storage.Sum(other => other.ChargeKw) : 0,
            reachable = fromInitial ? store.EInitialKwh : double.MaxValue;
        for (int step = 0; step < floors.Length; step++)
        {
            double own = store.OwnFloorKwh[step];
            if (window.IsIsland(step))
            {
                (floors[step], reachable) = (own, Math.Min(own, kept * reachable));
                continue;
            }

            // A floor that a store starts below gives way until it rises, so this one begins low and then does rise.
            if (step > 0 || reachable >= store.BackupKwh[0])
            {
                double chargeKw = Math.Min(TaperedKw(store, store.BackupKwh[step]), share * SpareKw(window, step));
                reachable = Math.Min(
                    store.EMaxKwh[step],
                    (kept * reachable) + (window.StepHours * store.ChargeEfficiency * chargeKw)
                );
            }

            floors[step] = Math.Max(own, Math.Min(store.BackupKwh[step], reachable));
        }

        return Array.TrueForAll(floors, floor => floor == floors[0]) ? floors[0] : floors;
    }

    /// <summary>A power that a store can take at every energy up to some level.</summary>
    private static double TaperedKw(Storage store, double kwh) =>
        store.ChargeCurve.IsEmpty
            ? store.ChargeKw
            : store
                .ChargeCurve.Take(store.ChargeCurve.Count(point => point.Kwh < kwh) + 1)
                .Min(point => Math.Min(store.ChargeKw, point.Kw));

    /// <summary>What the grid and the renewables can give beyond the loads.</summary>
    private static double SpareKw(MicrogridCase window, int step)
    {
        double kw = window.Grid is MarketGrid market
            ? market.ImportLimitKw[step]
            : ((ScheduledGrid)window.Grid!).ScheduleKw[step];
        foreach (Renewable plant in window.Renewables)
        {
            kw += Math.Max(0, plant.PKw[step]);
        }

        foreach (Load load in window.Loads)
        {
            kw -= load.PKw[step];
        }

        return Math.Max(0, kw);
    }
}
