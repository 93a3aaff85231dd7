namespace MicrogridEngine;

/// <summary>Checks and prices the exchange with the grid. An island's is fixed at nothing.</summary>
internal static class GridCheck
{
    public static void Run(Grid? grid, DeviceSchedule plan, Audit audit)
    {
        if (grid is MarketGrid market)
        {
            CheckMarket(market, plan, audit);
            return;
        }

        (StepValue active, StepValue reactive) = grid is ScheduledGrid agreed ? (agreed.ScheduleKw, agreed.ScheduleKvar) : default;
        for (int step = 0; step < audit.Steps; step++)
        {
            audit.RequirePower(step, Grid.ReservedName, plan.PKw[step], active[step], active[step], audit.SiteTolerance);
            audit.RequireReactive(step, Grid.ReservedName, plan.QKvar[step], reactive[step], reactive[step], audit.SiteTolerance);
        }
    }

    private static void CheckMarket(MarketGrid market, DeviceSchedule plan, Audit audit)
    {
        StepValue exportPrice = market.ExportPrice ?? 0, exportLimit = market.ExportLimitKw ?? (market.ExportPrice is null ? 0 : market.ImportLimitKw);
        double reactiveLimit = market.QLimitKvar ?? double.MaxValue, costPerHour = 0;
        for (int step = 0; step < audit.Steps; step++)
        {
            double power = plan.PKw[step];
            audit.RequirePower(step, Grid.ReservedName, power, -exportLimit[step], market.ImportLimitKw[step], audit.SiteTolerance);
            audit.RequireReactive(step, Grid.ReservedName, plan.QKvar[step], -reactiveLimit, reactiveLimit, audit.SiteTolerance);
            costPerHour += power * (power > 0 ? market.ImportPrice[step] : exportPrice[step]);
        }

        audit.Charge(CostCategories.Grid, audit.StepHours * costPerHour);
    }
}
