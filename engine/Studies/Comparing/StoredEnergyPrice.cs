using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Studies;

/// <summary>Puts runs that leave the stores at different levels on one footing.</summary>
/// <param name="PerKwh">What each kWh by which a run leaves the stores fuller is taken to be worth.</param>
internal sealed record StoredEnergyPrice(double PerKwh)
{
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
        Storage[] valued = [.. first.Storage.Where(store => !store.AutoEndValue)];
        double worth = valued.Sum(store => store.EMaxKwh[0] * store.EndValuePerKwh);
        return new(worth != 0 ? worth / valued.Sum(store => store.EMaxKwh[0]) : UsualPrice.Of(first));
    }

    public static double? Percent(double? part, double? whole) =>
        whole is { } size && size != 0 ? 100 * part / Math.Abs(size) : null;

    public double AdjustedCost(SimulationSummary run) => run.TotalCost - (PerKwh * run.StoredChangeKwh);
}
