namespace MicrogridEngine;

/// <summary>The sizes to which tolerances are relative: the most power, active or reactive, that a device has in a window.</summary>
internal static class DeviceSize
{
    public static double Of(Generator unit) => Peak([unit.PMaxKw, unit.QMinKvar, unit.QMaxKvar]);

    public static double Of(Storage store) => Peak([store.ChargeKw, store.DischargeKw, store.QMinKvar, store.QMaxKvar]);

    public static double Of(Renewable plant) => Math.Max(Peak(plant.PKw), Peak(plant.QKvar));

    public static double Of(Load load) => Math.Max(Peak(load.PKw), Peak(load.QKvar));

    public static double Of(Vehicle vehicle) => vehicle.PMaxKw;

    public static double Of(Appliance appliance) => Peak(appliance.ProfileKw.AsSpan());

    public static double Of(ThermalLoad load) => load.PMaxKw;

    public static double Of(CustomDevice device) => Math.Max(device.MaxDrawKw, device.MaxSupplyKw);

    /// <summary>The largest demand, or active power that a schedule moves. No limit counts, since an ample one would hide any imbalance.</summary>
    public static double LargestFlow(MicrogridCase window, Schedule schedule)
    {
        double largest = Math.Max(Largest(window.Loads.AsSpan(), Of), window.Grid is ScheduledGrid agreed ? Peak(agreed.ScheduleKvar) : 0);
        foreach (DeviceSchedule? plan in (schedule.Devices?.Values ?? []).Append(schedule.Grid))
        {
            largest = Math.Max(largest, plan is null ? 0 : Peak(plan.PKw.AsSpan()));
        }

        return largest;
    }

    /// <summary>The sizes of the smallest and the largest device that has one.</summary>
    public static (double Least, double Most) Range(MicrogridCase window)
    {
        double[] sizes =
        [
            .. window.Generators.Select(Of), .. window.Storage.Select(Of), .. window.Renewables.Select(Of), .. window.Loads.Select(Of),
            .. window.Vehicles.Select(Of), .. window.Appliances.Select(Of), .. window.ThermalLoads.Select(Of), .. window.CustomDevices.Select(Of),
        ];
        return (sizes.Where(size => size > 0).DefaultIfEmpty().Min(), Peak(sizes));
    }

    public static double Peak(StepValue value) => value.IsConstant ? Math.Abs(value[0]) : Peak(value.Entries.AsSpan());

    /// <summary>The largest magnitude among those that are finite.</summary>
    private static double Peak(ReadOnlySpan<double> values)
    {
        double peak = 0;
        foreach (double value in values)
        {
            if (Math.Abs(value) > peak && double.IsFinite(value))
            {
                peak = Math.Abs(value);
            }
        }

        return peak;
    }

    private static double Largest<T>(ReadOnlySpan<T> devices, Func<T, double> size)
    {
        double largest = 0;
        foreach (T device in devices)
        {
            largest = Math.Max(largest, size(device));
        }

        return largest;
    }
}
