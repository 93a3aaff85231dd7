namespace MicrogridEngine.EndValues;

/// <summary>What a kWh costs a site, taking one hour with another.</summary>
internal static class UsualPrice
{
    /// <summary>The lesser of a window's mean import price and its cheapest generator's cost at full power; 0 with neither.</summary>
    public static double Of(MicrogridCase window)
    {
        IEnumerable<double> prices = window.Generators.Where(unit => unit.PMaxKw > 0).Select(unit => At(unit, unit.PMaxKw));
        if (window.Grid is MarketGrid market
            && Enumerable.Range(0, window.HorizonSteps).Where(step => market.Connected[step] * market.ImportLimitKw[step] > 0).ToArray() is { Length: > 0 } open)
        {
            prices = prices.Append(open.Average(step => market.ImportPrice[step]));
        }

        return Math.Max(0, prices.DefaultIfEmpty().Min());
    }

    /// <summary>The whole cost of each kWh from a unit that runs at this power, or at its most if that is 0.</summary>
    public static double At(Generator unit, double kw) => (kw > 0 ? kw : unit.PMaxKw) is > 0 and var power ? unit.CostPerKwh + (unit.CostPerHour / power) : 0;
}
