using MicrogridEngine.Model;
using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Studies;

/// <summary>Puts runs that leave the stores at different levels on one footing.</summary>
/// <param name="ByCarrier">What each kWh by which a run leaves a carrier's stores fuller is taken to be worth.</param>
internal sealed record StoredEnergyPrice(IReadOnlyDictionary<string, double> ByCarrier)
{
    /// <summary>That price for electricity.</summary>
    public double PerKwh => ByCarrier[Carriers.Electricity];

    /// <summary>
    /// The stores' own fixed end value, or else the usual price of the energy that they could displace, over the run's
    /// first day.
    /// </summary>
    public static StoredEnergyPrice Of(MicrogridCase site, SimulationOptions options)
    {
        MicrogridCase first = new CaseTimeline(site, options.Solve.Start, inClosedLoop: true).Window(
            0,
            Math.Min(options.Steps, site.StepsCovering(TimeSpan.MinutesPerDay))
        );
        return new(
            UsualPrice.ByCarrier(first).ToDictionary(usual => usual.Key, usual => Fixed(usual.Key) ?? usual.Value)
        );

        double? Fixed(string carrier)
        {
            Storage[] valued = [.. first.Storage.Where(store => !store.AutoEndValue && store.Carrier == carrier)];
            double worth = valued.Sum(store => store.EMaxKwh[0] * store.EndValuePerKwh);
            return worth != 0 ? worth / valued.Sum(store => store.EMaxKwh[0]) : null;
        }
    }

    public static double? Percent(double? part, double? whole) =>
        whole is { } size && size != 0 ? 100 * part / Math.Abs(size) : null;

    public double AdjustedCost(SimulationSummary run) =>
        run.TotalCost
        - (PerKwh * run.StoredChangeKwh)
        - ByCarrier.Sum(price => price.Value * run.Amounts[SimulationSummary.StoredChangeOf(price.Key), 0]);
}
