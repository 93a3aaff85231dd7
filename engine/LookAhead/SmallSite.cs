using MicrogridEngine.Model;
using MicrogridEngine.Sites;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// Tells the sites of which the look-ahead leaves out nothing that matters. It decides their present step, and on any
/// other site the plan does.
/// </summary>
internal static class SmallSite
{
    // The look-ahead does not count a unit's minimum times, so it commits only units whose times are this short.
    private const double LongestMinimumMinutes = 60;

    /// <summary>Whether the look-ahead can decide for the stores.</summary>
    public static bool Is(MicrogridCase window, UnitSets units) =>
        window.Storage.Length is > 0 and <= Guidance.MostStores
        && window is { Network: null, Reserve: null, Carbon: null or { CapKg: null }, MinGridForming: 0, Rules: [] }
        && window.Storage.All(store =>
            store is { LearnsEndValue: true, EFinalKwh: 0, EMinKwh.IsConstant: true, EMaxKwh.IsConstant: true }
        )
        && units.IsEverySet
        && !NeedsGeneratorForMoreThanPower(window);

    /// <summary>Whether it can choose the generators too, since no ramp or long minimum time binds them.</summary>
    public static bool HasQuickUnits(MicrogridCase window) =>
        window.Generators.All(unit =>
            Math.Max(unit.MinUpMinutes, unit.MinDownMinutes) <= Math.Max(LongestMinimumMinutes, window.StepMinutes)
            && !(unit.RampKwPerMinute * window.StepMinutes < unit.PMaxKw)
        );

    /// <summary>Whether a generator may have to run to hold an island, or to supply reactive power.</summary>
    private static bool NeedsGeneratorForMoreThanPower(MicrogridCase window) =>
        !window.Generators.IsEmpty
        && (
            Island.StepsNeedingGenerator(window).Any()
            || Enumerable
                .Range(0, window.HorizonSteps)
                .Any(step =>
                {
                    double kvar = window
                        .UncertainDevices()
                        .Sum(entry => (entry.Power.IsRenewable ? -1 : 1) * entry.Power.QKvar[step]);
                    Grid? grid = window.IsIsland(step) ? null : window.Grid;
                    double gridKvar = grid is MarketGrid market ? market.QLimitKvar ?? double.PositiveInfinity : 0;
                    kvar -= (grid as ScheduledGrid)?.ScheduleKvar[step] ?? 0;
                    return kvar > gridKvar + window.Storage.Sum(store => store.QMaxKvar)
                        || kvar < window.Storage.Sum(store => store.QMinKvar) - gridKvar;
                })
        );
}
