namespace MicrogridEngine;

/// <summary>Checks and prices a renewable plant's plan.</summary>
internal static class RenewableCheck
{
    public static void Run(Renewable plant, DeviceSchedule plan, Audit audit, double tolerance)
    {
        double unusedKw = 0;
        for (int step = 0; step < audit.Steps; step++)
        {
            double available = Math.Max(0, plant.PKw[step]), unused = available - plan.PKw[step];
            audit.RequirePower(step, plant.Name, plan.PKw[step], 0, available, tolerance);
            audit.RequireReactiveShare(step, plant.Name, plan.QKvar[step], plant.QKvar[step], tolerance);
            audit.FormingUnits[step] += plant.GridForming && available > 0 ? 1 : 0;
            unusedKw += Audit.Beyond(unused, tolerance);
        }

        audit.CurtailedKwh += audit.StepHours * unusedKw;
        audit.Charge(CostCategories.Curtailment, audit.Penalties.RenewablePerKwh * audit.StepHours * unusedKw);
    }
}
