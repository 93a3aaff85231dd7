using MicrogridEngine.Model;
using MicrogridEngine.Solving;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The stores that the look-ahead values, as one. Its energy is what they could deliver, so its discharge has no loss,
/// and a kWh in it is worth the same whichever store holds it.
/// </summary>
internal static class PooledStore
{
    // What is left after the look-ahead is worth a little less than the cheapest kWh, so none is bought only to be
    // kept.
    private const double LeftoverShare = 0.95;

    public static Storage Of(Storage[] stores, MicrogridCase ahead)
    {
        double wear = Mean(store => store.WearPerKwh);
        return new()
        {
            Name = "",
            ChargeKw = stores.Sum(store => store.ChargeKw),
            DischargeKw = stores.Sum(store => store.DischargeKw),
            ChargeEfficiency =
                stores.Length == 0 ? 1 : Mean(store => store.ChargeEfficiency * store.DischargeEfficiency),
            EInitialKwh = stores.Sum(store => store.DischargeEfficiency * store.EInitialKwh),
            EMinKwh = Deliverable(store => store.EMinKwh),
            EMaxKwh = Deliverable(store => store.EMaxKwh),
            SelfDischargePerHour = Mean(store => store.SelfDischargePerHour),
            WearPerKwh = wear,
            EndValuePerKwh = Math.Max(0, (LeftoverShare * CheapestKwh(ahead)) - wear),
        };

        // A store takes part in the day's cycling in proportion to its power.
        double Mean(Func<Storage, double> figure) =>
            stores.Sum(store => store.ChargeKw + store.DischargeKw) is > 0 and var kw
                ? stores.Sum(store => (store.ChargeKw + store.DischargeKw) * figure(store)) / kw
                : stores.Select(figure).DefaultIfEmpty().Average();

        StepValue Deliverable(Func<Storage, StepValue> limit) =>
            stores.All(store => limit(store).IsConstant)
                ? At(limit, 0)
                : Enumerable.Range(0, ahead.HorizonSteps).Select(step => At(limit, step)).ToArray();

        double At(Func<Storage, StepValue> limit, int step) =>
            stores.Sum(store => store.DischargeEfficiency * limit(store)[step]);
    }

    /// <summary>
    /// A store with the pool's curve as its end value, as if all were equally full. The value is the curve's slope at
    /// the store's present energy, and the bends are where that slope changes.
    /// </summary>
    public static Storage Valued(Storage store, Storage pool, EnergyCurve curve, bool takesBends)
    {
        double poolRoomKwh = pool.EMaxKwh[0] - pool.EMinKwh[0];
        double ownPerPooled = poolRoomKwh > 0 ? (store.EMaxKwh[0] - store.EMinKwh[0]) / poolRoomKwh : 0;
        (double FromKwh, double PerKwh)[] pieces =
        [
            .. curve
                .ConvexPieces()
                .Select(piece =>
                    (
                        store.EMinKwh[0] + ((piece.FromKwh - pool.EMinKwh[0]) * ownPerPooled),
                        piece.PerKwh * store.DischargeEfficiency * (piece.PerKwh < 0 ? 1 - StoreResponse.EarlyShare : 1)
                    )
                ),
        ];
        int present = Math.Max(0, Array.FindLastIndex(pieces, piece => piece.FromKwh <= store.EInitialKwh));
        return store with
        {
            EndValuePerKwh = pieces[present].PerKwh,
            AutoEndValue = true,
            EndBends =
                !takesBends || ownPerPooled == 0
                    ? []
                    :
                    [
                        .. Enumerable
                            .Range(1, pieces.Length - 1)
                            .Select(piece => new EndBend(
                                pieces[piece].FromKwh,
                                pieces[piece - 1].PerKwh - pieces[piece].PerKwh,
                                IsFloor: piece <= present
                            )),
                    ],
        };
    }

    /// <summary>
    /// The least that a kWh costs in the window from the grid or a generator, or the price of shedding with neither.
    /// </summary>
    private static double CheapestKwh(MicrogridCase ahead)
    {
        IEnumerable<double> prices = ahead
            .Generators.Where(unit => unit.PMaxKw > 0)
            .Select(unit => UsualPrice.Best(unit) + ahead.CarbonCost(unit.Co2KgPerKwh));
        if (ahead.Grid is MarketGrid market)
        {
            prices = prices.Concat(
                Enumerable
                    .Range(0, ahead.HorizonSteps)
                    .Where(step => market.Connected[step] * market.ImportLimitKw[step] > 0)
                    .Select(step => market.WholePrice(ahead, step))
            );
        }

        return prices.DefaultIfEmpty(ahead.Penalties.Interruptible / 2).Min();
    }
}
