using MicrogridEngine.Common;

namespace MicrogridEngine.Operation;

/// <summary>Warns of end values that make a store behave badly in closed loop.</summary>
internal static class StorageAdvice
{
    public static IEnumerable<string> Warnings(MicrogridCase site, IEnumerable<MicrogridCase> windows)
    {
        Storage[] worthless =
        [
            .. site.Storage.Where(store => !store.LearnsEndValue && store.EndValuePerKwh == 0 && store.EFinalKwh == 0),
        ];
        if (worthless.Length > 0)
        {
            yield return $"{Names(worthless)}: stored energy is worth nothing at the horizon's end, "
                + "so each plan spends it. Leave end_value_per_kwh out to have it learnt, or set e_final_kwh.";
        }

        Storage[] valued = [.. site.Storage.Where(store => !store.AutoEndValue && store.EndValuePerKwh > 0)];

        // Under a demand charge or a carbon cap, a kWh can save far more than any price. So it can through a
        // converter.
        bool pricesTell =
            site.Carbon?.CapKg is null && !site.HasCarriers && (site.Grid as MarketGrid)?.Charges.Any() is not true;
        if (valued.Length > 0 && pricesTell && (site.Grid is MarketGrid || !site.Generators.IsEmpty))
        {
            double dearest = site
                .Generators.Select(unit => DearestKwh(unit) + site.CarbonCost(unit.Co2KgPerKwh))
                .Concat(site.Grid is MarketGrid ? windows.Select(DearestImport) : [])
                .Max();
            Storage[] hoarding =
            [
                .. valued.Where(store =>
                    (store.EndValuePerKwh / store.DischargeEfficiency) + store.WearPerKwh >= dearest
                ),
            ];
            if (hoarding.Length > 0)
            {
                yield return $"{Names(hoarding)}: end_value_per_kwh is too high ever to displace a generator "
                    + "or an import, "
                    + $"which cost at most {Wording.Number(dearest, 4)} per kWh, so it will hoard its energy.";
            }
        }
    }

    /// <summary>
    /// A store that lets a unit stop also saves its hourly cost, which weighs most at the least power.
    /// </summary>
    private static double DearestKwh(Generator unit) =>
        (unit.PMinKw > 0 ? unit.PMinKw : unit.PMaxKw) is > 0 and var kw
            ? Math.Max(unit.HourlyCostAt(kw) / kw, unit.CostPieces().Max(piece => piece.PerKwh))
            : unit.MeanSlopePerKwh;

    private static double DearestImport(MicrogridCase window) =>
        Enumerable.Range(0, window.HorizonSteps).Max(step => ((MarketGrid)window.Grid!).WholePrice(window, step));

    private static string Names(Storage[] stores) =>
        $"storage {Wording.List([.. stores.Select(store => store.Name)], most: 5)}";
}
