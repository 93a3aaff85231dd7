namespace MicrogridEngine.Modelling;

/// <summary>
/// The model of a kind that finds its own cheapest profile at given prices, and so can be in a fleet.
/// </summary>
internal interface IPriced
{
    /// <summary>The most that it can draw, and feed in, in any step.</summary>
    (double DrawKw, double FeedKw) Reach { get; }

    /// <summary>Devices with equal keys can share a pricer.</summary>
    object PricerKey => GetType();

    FleetPricer NewPricer(FleetTerms terms);

    /// <summary>Whether its pricer covers all that a window asks of it. If not, it is written as rows.</summary>
    bool CanPriceIn(MicrogridCase window) => true;

    /// <summary>If it recurs, its occasions within a window, each of which is priced by itself.</summary>
    IEnumerable<DeviceModel>? Occasions(MicrogridCase window) => null;

    /// <summary>Whether its stay or run lies outside the window, which leaves nothing to decide.</summary>
    bool IsAbsentFrom(MicrogridCase window) => false;

    /// <summary>The highest penalty that its pricer weighs, per kWh that would avoid it.</summary>
    double PenaltyPerKwh(MicrogridCase window) => window.Penalties.Interruptible;

    /// <summary>The most headroom that any schedule gives it in a period, or null if it keeps no reserve.</summary>
    double? MostHeadroomKw(Period t) => null;
}
