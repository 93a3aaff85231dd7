namespace MicrogridEngine.Checking;

/// <summary>
/// Checks that enough units form the grid in each islanded step, and that nothing supplies an island that nothing
/// holds. The devices' checks have published which of them form a grid.
/// </summary>
internal static class GridFormingCheck
{
    public static void Run(
        MicrogridCase window,
        CheckContext context,
        Func<int, IEnumerable<(string Name, double Kw)>> suppliesIn
    )
    {
        // A site that never has a grid was built as an island, and holds itself unless it asks for grid-forming units.
        bool isAlwaysHeld = context.HoldsEveryOutage || window is { Grid: null, MinGridForming: 0 };
        foreach (int step in Enumerable.Range(0, context.Steps).Where(window.IsIsland))
        {
            if (window.MinGridForming - context.FormingUnits[step] is > 0 and int lacking)
            {
                context.Report(step, Limits.GridForming, Limits.WholeSite, lacking, "");
            }

            bool isDark = !isAlwaysHeld && context.FormingUnits[step] == 0;
            foreach (
                (string name, double kw) in isDark
                    ? suppliesIn(step).Where(supply => supply.Kw > context.SiteTolerance)
                    : []
            )
            {
                context.Report(step, Limits.DarkIsland, name, kw, "kW");
            }
        }
    }
}
