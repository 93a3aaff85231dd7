using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>Checks and prices the exchange with the grid. An island's is fixed at nothing.</summary>
internal static class GridCheck
{
    public static void Run(GridLink link, DeviceSchedule plan, CheckContext context)
    {
        Grid? grid = link.Grid;
        if (grid is MarketGrid market)
        {
            CheckMarket(market, plan, context);
            Bill bill = context.Bill = Billing.Of(market.Billed, context.Window, plan.PKw);
            context.Charge(CostCategories.Grid, bill.Months.Sum(month => month.Energy + month.Fixed + month.Minimum));
            context.Charge(CostCategories.Demand, bill.Months.Sum(month => month.Demand));
            return;
        }

        (StepValue active, StepValue reactive) = grid is ScheduledGrid agreed
            ? (agreed.ScheduleKw, agreed.ScheduleKvar)
            : default;
        for (int step = 0; step < context.Steps; step++)
        {
            (double kw, double kvar) = grid?.Connected[step] == 1 ? (active[step], reactive[step]) : default;
            context.RequirePower(step, Grid.ReservedName, plan.PKw[step], kw, kw, context.SiteTolerance);
            context.RequireReactive(step, Grid.ReservedName, plan.QKvar[step], kvar, kvar, context.SiteTolerance);
        }
    }

    private static void CheckMarket(MarketGrid market, DeviceSchedule plan, CheckContext context)
    {
        StepValue exportLimit = market.ExportLimitKw
            ?? (market is { ExportPrice: null, Tariff: null } ? 0 : market.ImportLimitKw);
        double reactiveLimit = market.QLimitKvar ?? double.MaxValue;
        for (int step = 0; step < context.Steps; step++)
        {
            double power = plan.PKw[step],
                link = market.Connected[step];
            context.RequirePower(
                step,
                Grid.ReservedName,
                power,
                -link * exportLimit[step],
                link * market.ImportLimitKw[step],
                context.SiteTolerance
            );
            context.RequireReactive(
                step,
                Grid.ReservedName,
                plan.QKvar[step],
                -link * reactiveLimit,
                link * reactiveLimit,
                context.SiteTolerance
            );
            context.Emit(step, market.Co2KgPerKwh[step], Math.Max(0, power));
        }
    }
}
