namespace MicrogridEngine;

/// <summary>Checks that enough units form the grid in each islanded step, and that a dark island has no supply.</summary>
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

        foreach (int step in Island.StepsNeedingGenerator(window).Where(step => UnitsOn(window, schedule, step) == 0))
        {
            foreach (Device device in window.Devices)
            {
                double suppliedKw = schedule.Devices[device.Name].PKw[step] * (device is Load ? -1 : 1);
                if (device is Generator or Storage or Renewable or Load && suppliedKw > audit.SiteTolerance)
                {
                    audit.Report(step, Limits.DarkIsland, device.Name, suppliedKw, "kW");
                }
            }
        }
    }

    public static int UnitsOn(MicrogridCase window, Schedule schedule, int step) => Island.StandingUnits(window, step)
        + window.Generators.Count(unit => unit.HoldsIsland && schedule.Devices[unit.Name].On[step]);
}
