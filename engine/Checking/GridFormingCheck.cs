namespace MicrogridEngine;

/// <summary>Checks that enough units form the grid in each islanded step.</summary>
internal static class GridFormingCheck
{
    public static void Run(MicrogridCase window, Schedule schedule, Audit audit)
    {
        for (int step = 0; step < audit.Steps && window.MinGridForming > 0; step++)
        {
            if (window.IsIsland(step) && window.MinGridForming - UnitsOn(window, schedule, step) is > 0 and var lacking)
            {
                audit.Report(step, Limits.GridForming, Limits.WholeSite, lacking, "");
            }
        }
    }

    public static int UnitsOn(MicrogridCase window, Schedule schedule, int step) =>
        window.Storage.Count(store => store.GridForming) + window.Generators.Count(unit => unit.GridForming && schedule.Devices[unit.Name].On[step]);
}
