namespace MicrogridEngine.Checking;

/// <summary>Checks and prices a renewable plant's plan.</summary>
internal static class RenewableCheck
{
    public static void Run(Renewable plant, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        double unusedKw = 0;
        for (int step = 0; step < context.Steps; step++)
        {
            double available = Math.Max(0, plant.PKw[step]),
                unused = available - plan.PKw[step];
            context.RequirePower(step, plant.Name, plan.PKw[step], 0, available, tolerance);
            context.RequireReactiveShare(step, plant.Name, plan.QKvar[step], plant.QKvar[step], tolerance);
            context.FormingUnits[step] += plant.GridForming && plant.IsElectric && available > 0 ? 1 : 0;
            unusedKw += CheckContext.Beyond(unused, tolerance);
        }

        context.CurtailedKwh += context.StepHours * unusedKw;
        context.Charge(CostCategories.Curtailment, context.Penalties.RenewablePerKwh * context.StepHours * unusedKw);
    }
}
