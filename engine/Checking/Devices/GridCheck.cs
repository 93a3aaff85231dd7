namespace MicrogridEngine;

/// <summary>Checks and prices the exchange with the grid. An island's is fixed at nothing.</summary>
internal static class GridCheck
{
    public static void Run(GridLink link, DeviceSchedule plan, Audit audit)
    {
        Grid? grid = link.Grid;
        if (grid is MarketGrid market)
        {
            CheckMarket(market, plan, audit);
            foreach (DemandCharge charge in market.Charges)
            {
                DemandCheck.Run(charge, audit.Window, plan, audit);
            }

            return;
        }

        (StepValue active, StepValue reactive) = grid is ScheduledGrid agreed ? (agreed.ScheduleKw, agreed.ScheduleKvar) : default;
        for (int step = 0; step < audit.Steps; step++)
        {
            (double kw, double kvar) = grid?.Connected[step] == 1 ? (active[step], reactive[step]) : default;
            audit.RequirePower(step, Grid.ReservedName, plan.PKw[step], kw, kw, audit.SiteTolerance);
            audit.RequireReactive(step, Grid.ReservedName, plan.QKvar[step], kvar, kvar, audit.SiteTolerance);
        }
    }

    private static void CheckMarket(MarketGrid market, DeviceSchedule plan, Audit audit)
    {
        StepValue exportPrice = market.ExportPrice ?? 0, exportLimit = market.ExportLimitKw ?? (market.ExportPrice is null ? 0 : market.ImportLimitKw);
        double reactiveLimit = market.QLimitKvar ?? double.MaxValue, costPerHour = 0;
        for (int step = 0; step < audit.Steps; step++)
        {
            double power = plan.PKw[step], link = market.Connected[step];
            audit.RequirePower(step, Grid.ReservedName, power, -link * exportLimit[step], link * market.ImportLimitKw[step], audit.SiteTolerance);
            audit.RequireReactive(step, Grid.ReservedName, plan.QKvar[step], -link * reactiveLimit, link * reactiveLimit, audit.SiteTolerance);
            audit.Emit(step, market.Co2KgPerKwh[step], Math.Max(0, power));
            costPerHour += power * (power > 0 ? market.ImportPrice[step] : exportPrice[step]);
        }

        audit.Charge(CostCategories.Grid, audit.StepHours * costPerHour);
    }
}
