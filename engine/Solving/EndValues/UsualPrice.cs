namespace MicrogridEngine.Solving;

/// <summary>What a kWh costs a site, taking one hour with another.</summary>
internal static class UsualPrice
{
    /// <summary>
    /// The lesser of a window's mean import price and its cheapest generator's best cost per kWh, carbon included; 0
    /// with neither.
    /// </summary>
    public static double Of(MicrogridCase window)
    {
        IEnumerable<double> prices = window
            .Generators.Where(unit => unit.PMaxKw > 0)
            .Select(unit => Best(unit) + window.CarbonCost(unit.Co2KgPerKwh));
        if (
            window.Grid is MarketGrid market
            && Enumerable
                .Range(0, window.HorizonSteps)
                .Where(step => market.Connected[step] * market.ImportLimitKw[step] > 0)
                .ToArray()
                is { Length: > 0 } open
        )
        {
            prices = prices.Append(open.Average(step => market.WholePrice(window, step)));
        }

        return Math.Max(0, prices.DefaultIfEmpty().Min());
    }

    /// <summary>
    /// The running cost of each kWh from a unit that runs at this power, or at its most if that is 0.
    /// </summary>
    public static double At(Generator unit, double kw) =>
        (kw > 0 ? kw : unit.PMaxKw) is > 0 and var power ? unit.HourlyCostAt(power) / power : 0;

    /// <summary>The least cost per kWh of a unit, which is at a corner of its curve.</summary>
    public static double Best(Generator unit) =>
        unit.CostPieces().Min(piece => Math.Min(At(unit, piece.FromKw), At(unit, piece.ToKw)));
}
