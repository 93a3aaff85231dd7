namespace MicrogridEngine.Model;

/// <summary>
/// A tariff as plain prices and demand charges: what a further kWh or kW costs, given what has been metered. The rules
/// of thumb read these, and closed loop plans with them, since a horizon of a day cannot see where a month will end.
/// </summary>
internal static class MarginalPrices
{
    // A surplus of net metering may lapse, so it counts as this share of the lowest price. That is enough to keep
    // energy from being wasted, and too little to store it for.
    private const double SurplusWorth = 0.1;

    /// <summary>The grid of a window, with its plain prices and charges set from its tariff if it has one.</summary>
    public static Grid? WithMarginalPrices(this Grid? grid, MicrogridCase window)
    {
        if (grid is not MarketGrid { Tariff: { } tariff } market)
        {
            return grid;
        }

        BillingClock clock = new(window);
        BillingMonth[] months = clock.Months(window.HorizonSteps);
        tariff = tariff with
        {
            DemandCharges =
            [
                .. tariff.DemandCharges.Select(
                    (charge, index) =>
                        charge with
                        {
                            Field = DemandCharge.FieldAt(index),
                            PastKw = charge.Ratchet is null ? [] : charge.PastKw ?? [.. tariff.PastPeaksKw],
                        }
                ),
            ],
        };
        EnergyMeter meter = tariff.OpeningMeter(months[0].Number);
        double[] surcharges = Surcharges(tariff, meter, months[0]),
            shares = new double[surcharges.Length],
            import = new double[window.HorizonSteps],
            export = new double[window.HorizonSteps];
        for (int step = 0; step < import.Length; step++)
        {
            tariff.SharesOf(step, shares);
            for (int period = 0; period < shares.Length; period++)
            {
                import[step] += shares[period] * (tariff.Energy[period].Price[step] + surcharges[period]);
                export[step] += shares[period] * tariff.Energy[period].ExportPrice[step];
            }
        }

        return market with
        {
            Tariff = tariff,
            HasMarginalPrices = true,
            ImportPrice = import,
            ExportPrice = tariff.IsNetMetered ? import : export,
            DemandCharges =
            [
                .. tariff
                    .DemandCharges.Select(charge => Plain(charge, clock, months, window.HorizonSteps))
                    .Where(charge => charge.PerKw > 0),
            ],
        };
    }

    /// <summary>By period, what a further kWh costs beyond its price, in the tier where the month is heading.</summary>
    private static double[] Surcharges(Tariff tariff, EnergyMeter meter, BillingMonth month)
    {
        double[] surcharges = new double[meter.Kwh.Length];
        double metered = tariff.KwhSoFar > 0 ? 1 - month.ShareLeft : meter.MonthShare,
            growth = metered * month.Days >= 1 ? 1 + (month.ShareLeft / metered) : 1;
        foreach (int[] group in tariff.TierGroups())
        {
            double kwh = growth * group.Sum(period => Math.Max(0, meter.Kwh[period]));
            foreach (int period in group)
            {
                EnergyPeriod energy = tariff.Energy[period];
                double unit =
                    energy.LimitFactor(month) * (energy.HasTiersPerKw ? BilledKw(tariff.DemandCharges[0], month) : 1);
                surcharges[period] =
                    energy.Tiers.LastOrDefault(tier => kwh > 0 && kwh >= tier.Above * unit)?.Price - energy.Price[0]
                    ?? 0;
            }
        }

        for (int period = 0; period < surcharges.Length; period++)
        {
            if (meter.Kwh[period] < 0)
            {
                surcharges[period] =
                    (SurplusWorth * tariff.Energy.Min(each => each.Price[0])) - tariff.Energy[period].Price[0];
            }
        }

        return surcharges;
    }

    /// <summary>
    /// A charge at the price of its next kW. Up to a ratchet's floor, or through a free tier, a kW is free.
    /// </summary>
    private static DemandCharge Plain(DemandCharge charge, BillingClock clock, BillingMonth[] months, int steps)
    {
        double freeKw = BilledKw(charge, months[0]),
            perKw = charge.Tiers.LastOrDefault(tier => freeKw >= tier.Above)?.Price ?? charge.PerKw;
        if (perKw == 0 && charge.Tiers.FirstOrDefault(tier => tier.Above > freeKw && tier.Price > 0) is { } priced)
        {
            (freeKw, perKw) = (priced.Above, priced.Price);
        }

        return charge with
        {
            PerKw = perKw,
            PeakSoFarKw = freeKw,
            When = charge.Months is null ? charge.When : Enumerable.Range(0, steps).Select(When).ToArray(),
            Tiers = [],
            Months = null,
            Ratchet = null,
        };

        double When(int step) =>
            BillingMonth.IsAmong(clock.MonthAt(clock.Begins(step)), charge.Months) ? charge.When[step] : 0;
    }

    private static double BilledKw(DemandCharge charge, BillingMonth month) =>
        Math.Max(
            charge.PeakSoFarKw,
            charge.Ratchet?.Share
                * charge.RatchetSources(0, month.Number, monthsBilled: 1).Select(charge.PastPeakKw).Append(0).Max()
                ?? 0
        );
}
