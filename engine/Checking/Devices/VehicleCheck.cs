using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>Checks and prices a vehicle's plan. Its charge follows from its net power.</summary>
internal static class VehicleCheck
{
    private static readonly NamedLimit MinCharge = new("min_charge", (where, amount) =>
        $"{where} charges {amount} under its minimum power, as it already did in an earlier step"
    );

    public static NamedAmount Shortfall { get; } = new("vehicle_shortfall_kwh", "Vehicle shortfall", "kWh");

    /// <summary>Each stay answers for the steps from its first until the next stay's first.</summary>
    public static void Run(Vehicle vehicle, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        double[]? metered = vehicle.HasBattery ? context.Meter(Reading.Energy) : null;
        int first = 0;
        foreach (Vehicle next in vehicle.LaterStays(context.Steps * context.StepMinutes))
        {
            int end = (int)Math.Clamp((next.ArriveMinute / context.StepMinutes) + 1e-9, first, context.Steps);
            CheckStay(vehicle, plan, context, tolerance, first..end, metered);
            (vehicle, first) = (next, end);
        }

        CheckStay(vehicle, plan, context, tolerance, first..context.Steps, metered);
    }

    private static void CheckStay(
        Vehicle car,
        DeviceSchedule plan,
        CheckContext context,
        double tolerance,
        Range steps,
        double[]? metered
    )
    {
        double arrivalKwh = car.ArrivalKwh,
            energyTolerance = context.EnergyTolerance(car.CapacityKwh ?? car.EnergyKwh, arrivalKwh, tolerance);
        double arrival = Math.Max(0, car.ArriveMinute) / context.StepMinutes,
            departure = car.DepartMinute / context.StepMinutes;
        double stepsPresent = 0,
            gained = 0,
            fedKw = 0;
        bool hasStoppedPartWay = false;
        int? firstOverfullStep = null;
        for (int step = steps.Start.Value; step < steps.End.Value; step++)
        {
            double present = Math.Max(0, Math.Min(departure, step + 1) - Math.Max(arrival, step)),
                power = plan.PKw[step];
            context.RequirePower(step, car.Name, power, -present * car.DischargeKw, present * car.PMaxKw, tolerance);
            context.RequireReactive(step, car.Name, plan.QKvar[step], 0, 0, tolerance);
            if (power > tolerance && power < (present * car.PMinKw) - tolerance)
            {
                if (hasStoppedPartWay)
                {
                    context.Report(step, MinCharge, car.Name, (present * car.PMinKw) - power, "kW");
                }

                hasStoppedPartWay = true;
            }

            double heldKwh = arrivalKwh + gained;
            stepsPresent += present;
            gained += context.StepHours * (power > 0 ? power * car.ChargeEfficiency : power / car.DischargeEfficiency);
            firstOverfullStep ??=
                car.DischargeKw == 0 && gained > Math.Max(0, car.EnergyKwh) + energyTolerance ? step : null;
            if (car.CapacityKwh is { } capacity && present > 0)
            {
                ChargeCurveCheck.Run(car.ChargeCurve, heldKwh, power, context, (step, car.Name), tolerance, present);
                (heldKwh, fedKw) = (arrivalKwh + gained, fedKw + Math.Max(0, -power));
                (double floor, double ceiling) = (Math.Min(car.EMinKwh, arrivalKwh), Math.Max(capacity, arrivalKwh));
                metered?[step] = heldKwh;
                string limit = heldKwh > ceiling ? Limits.MaxEnergy : Limits.MinEnergy;
                context.RequireWithin(step, limit, car.Name, heldKwh, floor, ceiling, energyTolerance, "kWh");
                context.RequireStated(
                    step,
                    car.Name,
                    DeviceQuantity.Energy,
                    plan.EKwh.AsSpan(),
                    heldKwh,
                    energyTolerance
                );
            }
        }

        if (firstOverfullStep is { } overfull)
        {
            context.Report(overfull, Limits.MaxEnergy, car.Name, Math.Abs(gained - car.EnergyKwh), "kWh");
        }

        if (fedKw > 0)
        {
            context.Charge(CostCategories.Wear, car.WearPerKwh * context.StepHours * fedKw);
        }

        double due = car.DueKwh ?? (departure > arrival ? car.EnergyKwh * stepsPresent / (departure - arrival) : 0);
        double shortfall = CheckContext.Beyond(due - gained, energyTolerance);
        context.Add(Shortfall, car.DepartMinute > context.Penalties.LastDueMinute ? 0 : shortfall);
        context.Charge(CostCategories.VehicleShortfall, car.PenaltyUnder(context.Penalties) * shortfall);
    }
}
