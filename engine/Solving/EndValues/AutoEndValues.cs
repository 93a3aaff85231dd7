using MicrogridEngine.Interop;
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

    // A forecast may be wrong about the chance to refill before energy gets dearer, so closed loop counts this share of
    // that rise.
    private const double Caution = 0.15;

    public static bool AreWanted(MicrogridCase site) => site.Storage.Any(store => store.AutoEndValue);

    /// <summary>The window with its end values, where the case's own data say what follows it.</summary>
    public static MicrogridCase ForSolve(MicrogridCase window, CaseTimeline timeline, Deadline deadline)
    {
        if (!AreWanted(window))
        {
            return window;
        }

        CoarseCase coarse = new(
            Ahead(window, timeline.StepsAvailable, steps => timeline.Window(0, steps)),
            window.HorizonSteps
        );
        return Valued(window, coarse, Outlook.Of(coarse, deadline), caution: 0);
    }

    /// <summary>
    /// The window to plan on, with its end values and its <see cref="ExpectedPeaks"/>, given a longer one from the same
    /// step that holds what is expected.
    /// </summary>
    public static MicrogridCase ForControl(MicrogridCase window, MicrogridCase ahead, Deadline deadline)
    {
        bool dataGoOn = ahead.HorizonSteps - window.HorizonSteps >= window.StepsCovering(TimeSpan.MinutesPerDay);
        CoarseCase coarse = new(dataGoOn ? ExpectedPeaks.WithShareOfCharges(ahead) : ahead, window.HorizonSteps);
        Outlook outlook = Outlook.Of(coarse, deadline);
        return ExpectedPeaks.WithRisesPaid(Valued(window, coarse, outlook, Caution), outlook.PeakRisesKw);
    }

    /// <summary>Cuts a window that runs a day past the horizon, or as far as there are data.</summary>
    public static MicrogridCase Ahead(MicrogridCase window, int stepsAvailable, Func<int, MicrogridCase> cut)
    {
        for (
            int further = Math.Min(window.StepsCovering(TimeSpan.MinutesPerDay), stepsAvailable - window.HorizonSteps);
            ;
            further /= 2
        )
        {
            try
            {
                return cut(window.HorizonSteps + further);
            }
            catch (InputException) when (further > 0)
            {
                // A gap or a bad value past the horizon is no fault of this solve, and only shortens the view.
            }
        }
    }

    private static MicrogridCase Valued(MicrogridCase window, CoarseCase coarse, Outlook outlook, double caution)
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
            return outlook.MarginalValues.TryGetValue(coarse.NameOf(store), out double[]? later)
                ? later[0]
                    + (ShareOfUsualWorth * (usual - later[0]))
                    + (caution * Math.Min(later.Max() - later[0], 2 * usual))
                : usual;
        }
    }
}
