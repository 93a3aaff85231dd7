using System.Collections.Immutable;
using MicrogridEngine.Forecasting;
using MicrogridEngine.Model;
using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// What stored energy is worth on a site with carriers. The look-ahead knows only electricity, but it can see devices
/// behind an inverter as if they were before it. Any other site's stores get the marginal values of a coarse LP.
/// </summary>
/// <param name="Forecast">The horizon to plan.</param>
/// <param name="PresentStores">
/// The stores with the curve that follows the present step as their end value, or null if the plan is to value them.
/// </param>
internal sealed record CarrierOutlook(MicrogridCase Forecast, ImmutableArray<Storage>? PresentStores = null)
{
    /// <summary>
    /// The name of the rule that makes a plan draw on its electric stores first. No user's can have it.
    /// </summary>
    public const string BatteriesFirst = "";

    // The share of its worth by which stored fuel is dearer now than later. More could let a diesel take its place.
    private const double WorthOfWaiting = 0.05;

    /// <summary>Values the stores, given a way to look ahead on a site that has only electricity.</summary>
    public static CarrierOutlook Of(Observation observed, Func<Observation, Guidance?> lookAhead, bool takesBends)
    {
        MicrogridCase window = observed.Forecast;
        if (Inverters(window) is not { } inverters)
        {
            window = AutoEndValues.ForControl(window, observed.Ahead);
            return new(observed.Source == ForecastSource.Exact || !takesBends ? window : WithBatteriesFirst(window));
        }

        MicrogridCase seen = AsElectric(window, inverters);
        Observation electric = observed with
        {
            Present = AsElectric(observed.Present, inverters),
            Forecast = seen,
            Ahead = steps => AsElectric(observed.Ahead(steps), inverters),
        };
        if (lookAhead(electric) is not { } guidance)
        {
            return new(window);
        }

        MicrogridCase valued = guidance.Apply(seen, takesBends);
        return new(
            window with
            {
                Grid = valued.Grid,
                Storage = ValuedAs(valued.Storage),
            },
            guidance.DrivesStores && takesBends
                ? ValuedAs(seen.Storage.Select(store => PooledStore.Valued(store, guidance.Pool, guidance.Curve, true)))
                : null
        );

        ImmutableArray<Storage> ValuedAs(IEnumerable<Storage> stores) =>
            [
                .. window.Storage.Zip(stores, (own, like) =>
                    own with
                    {
                        GivenEndValue = like.GivenEndValue,
                        AutoEndValue = like.AutoEndValue,
                        EndBends = like.EndBends,
                    }
                ),
            ];
    }

    /// <summary>
    /// A plan that needs both a battery and stored fuel hardly cares which goes first. But the fuel may turn out not to
    /// be needed, and a battery that was kept full has no room for a surplus that comes. So the present step pays a
    /// little more for electricity from a carrier that cannot be bought.
    /// </summary>
    private static MicrogridCase WithBatteriesFirst(MicrogridCase window)
    {
        Dictionary<string, StepValue> surcharges = [];
        foreach (Converter converter in window.Converters)
        {
            if (
                converter is { Reversible: false, ToElectricity.From: var fuel }
                && window.Generators.All(unit => unit.Carrier != fuel)
                && window.Storage.Where(store => store.Carrier == fuel).Max(store => (double?)store.EndValuePerKwh)
                    is > 0
                        and { } worth
            )
            {
                double[] byStep = new double[window.HorizonSteps];
                byStep[0] = WorthOfWaiting * worth;
                surcharges[$"{converter.Name}.kwh"] = byStep;
            }
        }

        Rule steering = new()
        {
            Name = BatteriesFirst,
            Terms = surcharges,
            Steers = true,
            Price = 1,
        };
        return surcharges.Count > 0 && window.Storage.Any(store => store.IsElectric)
            ? window with
            {
                Rules = window.Rules.Add(steering),
            }
            : window;
    }

    /// <summary>
    /// By carrier, its inverter, if each is joined to electricity by just one and has no generator; or else null.
    /// </summary>
    private static Dictionary<string, Converter>? Inverters(MicrogridCase window)
    {
        ILookup<string?, Converter> inverters = window.Converters.ToLookup(converter =>
            converter is { Reversible: true, Unit.IsNeverSwitched: true } ? converter.ToElectricity?.From : null
        );
        return
            window.Spill.IsEmpty
            && window.Generators.All(unit => unit.IsElectric)
            && !inverters.Contains(null)
            && Carriers.Others(window).All(carrier => inverters[carrier].Count() == 1)
            ? inverters.ToDictionary(carrier => carrier.Key!, carrier => carrier.Single())
            : null;
    }

    /// <summary>
    /// Each store takes on its inverter's limit and its loss in discharging. Loads and renewables keep their powers,
    /// which then match their past. The plan and the dispatch still see the site as it is.
    /// </summary>
    private static MicrogridCase AsElectric(MicrogridCase window, Dictionary<string, Converter> inverters) =>
        CaseFields.MapDevices(window with { Converters = [] }, device =>
            device is Storage { IsElectric: false } store
            && inverters[store.Carrier] is { ToElectricity.Ratio: var ratio } inverter
                ? store with
                {
                    GivenCarrier = null,
                    DischargeKw = ratio * Math.Min(store.DischargeKw, inverter.PMaxKw),
                    DischargeEfficiency = ratio * store.DischargeEfficiency,
                }
                : device with
                {
                    GivenCarrier = null,
                }
        );
}
