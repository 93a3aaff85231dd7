namespace MicrogridEngine;

/// <summary>Checks and prices a thermal load's plan. Its temperatures follow from its powers.</summary>
internal static class ThermalCheck
{
    private const double ToleranceC = 1e-4;

    public static void Run(ThermalLoad load, DeviceSchedule plan, Audit audit)
    {
        bool isStated = !plan.TemperatureC.IsDefaultOrEmpty;
        if (isStated)
        {
            ScheduleChecker.RequireLength(load.Name, "temperature_c", plan.TemperatureC, audit.Steps);
        }

        double tolerance = audit.Tolerance(DeviceSize.Of(load)), kept = Math.Exp(-audit.StepHours * load.LossKwPerC / load.CapacityKwhPerC), temperature = load.TInitialC, outsideInAll = 0;
        for (int step = 0; step < audit.Steps; step++)
        {
            double power = plan.PKw[step];
            bool isOff = power <= load.PMinKw / 2;
            audit.RequirePower(step, load.Name, power, isOff ? 0 : load.PMinKw, isOff ? 0 : load.PMaxKw, tolerance);
            audit.RequireReactive(step, load.Name, plan.QKvar[step], 0, 0, tolerance);
            temperature = (kept * temperature) + ((1 - kept) * (load.AmbientC[step] + (load.Cop * power / load.LossKwPerC)));
            if (isStated)
            {
                audit.RequireWithin(step, Limits.StatedTemperature, load.Name, plan.TemperatureC[step], temperature, temperature, ToleranceC + (Audit.RelativeTolerance * Math.Abs(temperature)), "°C");
            }

            double outside = Math.Max(0, load.TMinC[step] - temperature) + Math.Max(0, temperature - load.TMaxC[step]);
            outsideInAll += Audit.Beyond(outside, ToleranceC);
        }

        audit.DiscomfortCHours += audit.StepHours * outsideInAll;
        audit.Charge(CostCategories.Discomfort, load.PenaltyPerCHour * audit.StepHours * outsideInAll);
    }
}
