using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>
/// Judges and prices a schedule from its powers and statuses alone. It shares no arithmetic with the solvers, so that a
/// mistake in either shows as a disagreement.
/// </summary>
internal static class ScheduleChecker
{
    private const int Supplies = 1;
    private const int Draws = -1;

    /// <summary>Checks a schedule against a window cut by <see cref="CaseTimeline.Window"/>.</summary>
    /// <exception cref="InputException">The schedule lacks a device, has one that the case lacks, or has the wrong number of steps.</exception>
    public static CheckReport Check(MicrogridCase window, Schedule schedule, OperatingRules rules)
    {
        DeviceSchedule exchange = Complete(Grid.ReservedName, schedule.Grid, window.HorizonSteps);
        Audit audit = new(window, rules, DeviceSize.LargestFlow(window, schedule), DeviceSize.Range(window));
        NetworkCheck network = new(window.Network, audit);
        int checkedDevices = 0;

        CheckAll(window.Generators, Supplies, GeneratorCheck.Run);
        CheckAll(window.Storage, Supplies, StorageCheck.Run);
        CheckAll(window.Renewables, Supplies, RenewableCheck.Run);
        CheckAll(window.Loads, Draws, LoadCheck.Run);
        CheckAll(window.Vehicles, Draws, VehicleCheck.Run);
        CheckAll(window.Appliances, Draws, ApplianceCheck.Run);
        CheckAll(window.ThermalLoads, Draws, ThermalCheck.Run);
        CheckAll(window.CustomDevices, Supplies, CustomCheck.Run);
        if (schedule.Devices?.Count > checkedDevices)
        {
            string[] unknown = [.. schedule.Devices.Keys.Except(window.Devices.Select(device => device.Name))];
            throw new InputException($"The schedule has devices that the case lacks: {Wording.List(unknown)}.");
        }

        GridCheck.Run(window, exchange, audit);
        CarbonCheck.Run(window, schedule, audit);
        ReserveCheck.Run(window.Reserve, audit);
        GridFormingCheck.Run(window, schedule, audit);
        network.Inject(bus: null, exchange, Supplies);
        (IReadOnlyDictionary<string, ImmutableArray<double>> voltages, ImmutableArray<LineFlow> lines) = network.Run();
        return audit.ToReport() with { VoltagesPu = voltages, Lines = lines };

        void CheckAll<T>(ImmutableArray<T> devices, int direction, Action<T, DeviceSchedule, Audit> check)
            where T : Device
        {
            foreach (T device in devices)
            {
                DeviceSchedule plan = Complete(device.Name, schedule.Devices?.GetValueOrDefault(device.Name), audit.Steps);
                check(device, plan, audit);
                network.Inject(device.Bus, plan, direction);
            }

            checkedDevices += devices.Length;
        }
    }

    public static void RequireLength<T>(string name, string field, ImmutableArray<T> entries, int steps)
    {
        if (entries.AsSpan().Length != steps)
        {
            throw new InputException($"The schedule's {field} for {Wording.Quoted(name)} must have {steps} entries, one per step, but has {entries.AsSpan().Length}.");
        }
    }

    /// <summary>A device's plan with both powers in every step; reactive power that is left out is 0.</summary>
    private static DeviceSchedule Complete(string name, DeviceSchedule? plan, int steps)
    {
        if (plan is null)
        {
            throw new InputException($"The schedule has nothing for {Wording.Quoted(name)}.");
        }

        plan = plan.QKvar.IsDefaultOrEmpty ? plan with { QKvar = [.. new double[steps]] } : plan;
        RequireLength(name, "p_kw", plan.PKw, steps);
        RequireLength(name, "q_kvar", plan.QKvar, steps);
        return plan;
    }
}
