using MicrogridEngine.Interop;
using MicrogridEngine.Model;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Solving;

/// <summary>
/// Gives each store whose end value is "auto" the marginal value of its energy at the horizon's end, in a coarse LP
/// that runs a day further.
/// </summary>
internal static class AutoEndValues
{
    /// <summary>The most of a time limit that the look ahead may take.</summary>
    public const double TimeShare = 0.2;

    // A marginal value ties with some price, which would leave a plan indifferent. Moving it a little towards the usual
    // worth makes it take cheap energy, and displace dear energy, now rather than on a forecast.
    private const double ShareOfUsualWorth = 0.02;

    // With no market, a store is worth next to nothing in a future that fills it, and the price of fuel in one that
    // does not. The plan's one future then counts for only half.
    private const double ShareWithNoMarket = 0.5;

    public static bool AreWanted(MicrogridCase site) => site.Storage.Any(store => store.AutoEndValue);

    /// <summary>What a kWh in a store is worth when nothing is known of its use but the usual price.</summary>
    public static double UsualWorth(Storage store, double usualPrice) =>
        Math.Max(0, UsualPrice.Discount * (usualPrice - store.WearPerKwh) * store.DischargeEfficiency);

    /// <summary>The window with its end values, where the case's own data say what follows it.</summary>
    public static MicrogridCase ForSolve(MicrogridCase window, CaseTimeline timeline, Deadline deadline)
    {
        if (!AreWanted(window))
        {
            return window;
        }

        int further = Math.Min(
            window.StepsCovering(TimeSpan.MinutesPerDay),
            timeline.StepsAvailable - window.HorizonSteps
        );
        CoarseCase coarse = new(
            LongerWindow.Cut(window, further, steps => timeline.Window(0, steps)),
            window.HorizonSteps
        );
        return Valued(window, coarse, Outlook.MarginalValues(coarse, deadline));
    }

    /// <summary>
    /// A controller's horizon with a value for each store that has none, given a way to cut a longer forecast. It
    /// serves sites with carriers, whose stores cannot be pooled into the one that the look-ahead needs.
    /// </summary>
    public static MicrogridCase ForControl(MicrogridCase horizon, Func<int, MicrogridCase> ahead)
    {
        if (!horizon.Storage.Any(store => store.LearnsEndValue))
        {
            return horizon;
        }

        MicrogridCase longer = LongerWindow.Cut(horizon, horizon.StepsCovering(TimeSpan.MinutesPerDay), ahead);
        CoarseCase coarse = new(Learning(longer), horizon.HorizonSteps);
        return Valued(Learning(horizon), coarse, Outlook.MarginalValues(coarse, Deadline.Never));

        static MicrogridCase Learning(MicrogridCase window) =>
            window with
            {
                Storage = [.. window.Storage.Select(store => store with { AutoEndValue = store.LearnsEndValue })],
            };
    }

    /// <summary>
    /// A plan's marginal values by store, each moved towards its usual worth. A redispatch at these stores a surplus,
    /// and covers a deficit, that the plan did not foresee.
    /// </summary>
    public static Func<string, double?> Leaning(MicrogridCase window, Func<string, double?> marginalValue)
    {
        Dictionary<string, double> prices = UsualPrice.ByCarrier(window);
        var stores = window.Storage.ToDictionary(store => store.Name);
        return name => marginalValue(name) is { } marginal ? Lean(stores[name], marginal) : null;

        double Lean(Storage store, double marginal) =>
            double.Lerp(
                marginal,
                UsualWorth(store, prices[store.Carrier]),
                store.AutoEndValue && window.Grid is not MarketGrid ? ShareWithNoMarket : ShareOfUsualWorth
            );
    }

    private static MicrogridCase Valued(
        MicrogridCase window,
        CoarseCase coarse,
        Dictionary<string, double> marginalValues
    )
    {
        return window with
        {
            Storage =
            [
                .. window.Storage.Select(store =>
                    store.AutoEndValue ? store with { EndValuePerKwh = ValueOf(store) } : store
                ),
            ],
        };

        double ValueOf(Storage store)
        {
            double usual = coarse.UsualWorth(store);
            return marginalValues.TryGetValue(coarse.NameOf(store), out double marginal)
                ? marginal + (ShareOfUsualWorth * (usual - marginal))
                : usual;
        }
    }
}
