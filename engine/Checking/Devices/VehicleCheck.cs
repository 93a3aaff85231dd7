namespace MicrogridEngine;

/// <summary>Checks and prices a vehicle's plan.</summary>
internal static class VehicleCheck
{
    private static readonly NamedLimit MinCharge = new("min_charge", (where, amount) => $"{where} charges {amount} under its minimum power, as it already did in an earlier step");

    public static NamedAmount Shortfall { get; } = new("vehicle_shortfall_kwh", "Vehicle shortfall", "kWh");

    public static void Run(Vehicle vehicle, DeviceSchedule plan, Audit audit, double tolerance)
    {
        double energyTolerance = audit.EnergyTolerance(vehicle.EnergyKwh, 0, tolerance);
        double arrival = Math.Max(0, vehicle.ArriveMinute) / audit.StepMinutes, departure = vehicle.DepartMinute / audit.StepMinutes;
        double stepsPresent = 0, taken = 0;
        bool hasStoppedPartWay = false;
        int? firstOverfullStep = null;
        for (int step = 0; step < audit.Steps; step++)
        {
            double present = Math.Max(0, Math.Min(departure, step + 1) - Math.Max(arrival, step)), power = plan.PKw[step];
            audit.RequirePower(step, vehicle.Name, power, 0, present * vehicle.PMaxKw, tolerance);
            audit.RequireReactive(step, vehicle.Name, plan.QKvar[step], 0, 0, tolerance);
            if (power > tolerance && power < (present * vehicle.PMinKw) - tolerance)
            {
                if (hasStoppedPartWay)
                {
                    audit.Report(step, MinCharge, vehicle.Name, (present * vehicle.PMinKw) - power, "kW");
                }

                hasStoppedPartWay = true;
            }

            stepsPresent += present;
            taken += audit.StepHours * power;
            firstOverfullStep ??= taken > vehicle.EnergyKwh + energyTolerance ? step : null;
        }

        if (firstOverfullStep is { } overfull)
        {
            audit.Report(overfull, Limits.MaxEnergy, vehicle.Name, Math.Abs(taken - vehicle.EnergyKwh), "kWh");
        }

        double due = departure > arrival ? vehicle.EnergyKwh * stepsPresent / (departure - arrival) : 0;
        double shortfall = Audit.Beyond(due - taken, energyTolerance);
        audit.Add(Shortfall, shortfall);
        audit.Charge(CostCategories.VehicleShortfall, vehicle.PenaltyUnder(audit.Penalties) * shortfall);
    }
}
