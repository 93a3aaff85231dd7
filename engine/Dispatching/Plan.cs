namespace MicrogridEngine;

/// <summary>What each device is meant to do, from the step that is about to happen.</summary>
/// <param name="Forecast">The window that it was made for.</param>
/// <param name="Schedule">Its powers and statuses.</param>
/// <param name="Outcome">The solve that made it just now, if one did.</param>
internal sealed record Plan(MicrogridCase Forecast, Schedule Schedule, HorizonOutcome? Outcome)
{
    public static Plan Of(MicrogridCase step, Schedule schedule) => new(step, schedule, null);

    /// <summary>What is left of the last plan, or null if nothing is. The case may have been edited since it was made.</summary>
    public static Plan? Shifted(MicrogridCase step, ControlState state)
    {
        if (state.LastPlan is not { } last || state.PlanAge >= last.Grid.PKw.Length)
        {
            return null;
        }

        return Of(step, new()
        {
            Grid = last.Grid.Slice(state.PlanAge, 1),
            Devices = step.Devices.ToDictionary(device => device.Name, device =>
                last.Devices.TryGetValue(device.Name, out DeviceSchedule? planned) && (planned.On.IsEmpty, planned.EKwh.IsEmpty) == (device is not Generator, device is not Storage)
                    ? planned.Slice(state.PlanAge, device is Appliance ? int.MaxValue : 2)
                    : Unplanned(device, step)),
        });
    }

    public static DeviceSchedule Steady(double kw) => new() { PKw = [kw], QKvar = [0] };

    /// <summary>What a device does when no plan knows of it.</summary>
    public static DeviceSchedule Unplanned(Device device, MicrogridCase step) => device switch
    {
        Generator unit => Steady(0) with { On = [unit.Initial.On] },
        Storage store => Steady(0) with { EKwh = [store.EInitialKwh] },
        Vehicle car => Steady(car.PMaxKw),
        ThermalLoad load => Steady(load.ThermostatKw(step.StepHours)),
        CustomDevice custom => Steady(custom.UnplannedKw(step.StepMinutes)),
        _ => Steady(0),
    };

    /// <summary>What a kWh left in a store after the first step is worth.</summary>
    public double ValueOf(Storage store) => Outcome?.StoredEnergyValues.GetValueOrDefault(store.Name, store.EndValuePerKwh) ?? store.EndValuePerKwh;
}
