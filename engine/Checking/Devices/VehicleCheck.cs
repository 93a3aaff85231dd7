namespace MicrogridEngine.Checking;

/// <summary>Checks and prices a vehicle's plan.</summary>
internal static class VehicleCheck
{
    private static readonly NamedLimit MinCharge = new("min_charge", (where, amount) =>
        $"{where} charges {amount} under its minimum power, as it already did in an earlier step"
    );

    public static NamedAmount Shortfall { get; } = new("vehicle_shortfall_kwh", "Vehicle shortfall", "kWh");

    public static void Run(Vehicle vehicle, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        double energyTolerance = context.EnergyTolerance(vehicle.EnergyKwh, 0, tolerance);
        double arrival = Math.Max(0, vehicle.ArriveMinute) / context.StepMinutes,
            departure = vehicle.DepartMinute / context.StepMinutes;
        double stepsPresent = 0,
            taken = 0;
        bool hasStoppedPartWay = false;
        int? firstOverfullStep = null;
        for (int step = 0; step < context.Steps; step++)
        {
            double present = Math.Max(0, Math.Min(departure, step + 1) - Math.Max(arrival, step)),
                power = plan.PKw[step];
            context.RequirePower(step, vehicle.Name, power, 0, present * vehicle.PMaxKw, tolerance);
            context.RequireReactive(step, vehicle.Name, plan.QKvar[step], 0, 0, tolerance);
            if (power > tolerance && power < (present * vehicle.PMinKw) - tolerance)
            {
                if (hasStoppedPartWay)
                {
                    context.Report(step, MinCharge, vehicle.Name, (present * vehicle.PMinKw) - power, "kW");
                }

                hasStoppedPartWay = true;
            }

            stepsPresent += present;
            taken += context.StepHours * power;
            firstOverfullStep ??= taken > vehicle.EnergyKwh + energyTolerance ? step : null;
        }

        if (firstOverfullStep is { } overfull)
        {
            context.Report(overfull, Limits.MaxEnergy, vehicle.Name, Math.Abs(taken - vehicle.EnergyKwh), "kWh");
        }

        double due = vehicle.DueKwh
            ?? (departure > arrival ? vehicle.EnergyKwh * stepsPresent / (departure - arrival) : 0);
        double shortfall = CheckContext.Beyond(due - taken, energyTolerance);
        context.Add(Shortfall, shortfall);
        context.Charge(CostCategories.VehicleShortfall, vehicle.PenaltyUnder(context.Penalties) * shortfall);
    }
}
