using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>
/// The site as a whole in each step: what reports draw. It is stored with results and runs, so that a report needs
/// neither the case nor the schedules of a fleet's every device.
/// </summary>
internal static class SiteTotals
{
    /// <summary>Joins a total's name to that of one of its devices.</summary>
    public const char PartMark = ':';

    /// <summary>With more devices of a kind than these, only their sum is kept.</summary>
    public const int MostPowerParts = 4, MostEnergyParts = 8, MostStatusParts = 24;

    /// <summary>The totals that a case has. They are the same for each of its windows.</summary>
    public static List<SiteTotal> Of(MicrogridCase site)
    {
        List<SiteTotal> totals = [];
        AddSum("generators_kw", site.Generators, plan => plan.PKw, MostPowerParts);
        AddSum("renewables_kw", site.Renewables, plan => plan.PKw, MostPowerParts);
        AddSum("storage_kw", site.Storage, plan => plan.PKw, MostPowerParts);
        AddIf(site.Grid is not null, "grid_kw", (run, step) => run.Schedule.Grid.PKw[step]);
        AddSum("loads_kw", site.Loads, plan => plan.PKw);
        AddSum("vehicles_kw", site.Vehicles, plan => plan.PKw);
        AddSum("appliances_kw", site.Appliances, plan => plan.PKw);
        AddSum("thermal_kw", site.ThermalLoads, plan => plan.PKw);
        AddIf(!site.ThermalLoads.IsEmpty, "t_min_c", (run, step) => Temperatures(run, step).Min());
        AddIf(!site.ThermalLoads.IsEmpty, "t_max_c", (run, step) => Temperatures(run, step).Max());
        AddSum("custom_kw", site.CustomDevices, plan => plan.PKw);
        AddSum("stored_kwh", site.Storage, plan => plan.EKwh, MostEnergyParts);
        AddSum("generators_on", site.Generators, plan => [.. plan.On.Select(on => on ? 1.0 : 0)], MostStatusParts);
        AddShortfall("curtailed_kw", window => window.Renewables, plant => plant.PKw);
        AddShortfall("shed_kw", window => window.Loads.Where(load => load.Kind == LoadKind.Interruptible), load => load.PKw);
        AddShortfall("unserved_kw", window => window.Loads.Where(load => load.Kind == LoadKind.Critical), load => load.PKw);
        AddIf(site.Grid is MarketGrid, "import_price", (run, step) => (run.Window.Grid as MarketGrid)?.ImportPrice[step]);
        AddIf(site.Grid is MarketGrid { ExportPrice: not null }, "export_price", (run, step) => (run.Window.Grid as MarketGrid)?.ExportPrice?[step]);
        AddIf(site.Reserve is not null, "reserve_kw", (run, step) => run.Window.Reserve?.UpKw[step]);
        AddIf(site.Reserve is not null, "headroom_kw", (run, step) => run.Report.HeadroomKw[step]);
        AddIf(site.Network is not null, "v_min_pu", (run, step) => run.Report.VoltagesPu.Values.Min(bus => (double?)bus[step]));
        AddIf(site.Network is not null, "v_max_pu", (run, step) => run.Report.VoltagesPu.Values.Max(bus => (double?)bus[step]));
        AddIf(site.Network is not null, "v_min_limit_pu", (_, _) => site.Network!.VMinPu);
        AddIf(site.Network is not null, "v_max_limit_pu", (_, _) => site.Network!.VMaxPu);
        return totals;

        void AddIf(bool exists, string name, Func<CheckedRun, int, double?> inStep) =>
            totals.AddRange(exists ? [new(name, run => [.. Enumerable.Range(0, run.Steps).Select(step => inStep(run, step) ?? double.NaN)])] : []);

        void AddSum<T>(string name, ImmutableArray<T> devices, Func<DeviceSchedule, ImmutableArray<double>> field, int mostParts = 0)
            where T : Device
        {
            totals.AddRange(devices.IsEmpty ? [] : [new(name, run => Sum(run, devices, field))]);
            totals.AddRange(devices.Length <= mostParts ? devices.Select(device => new SiteTotal(name + PartMark + device.Name, run => Sum(run, [device], field))) : []);
        }

        void AddShortfall<T>(string name, Func<MicrogridCase, IEnumerable<T>> devicesIn, Func<T, StepValue> possible)
            where T : Device => totals.AddRange(devicesIn(site).Any() ? [new(name, run => Shortfall(run, devicesIn(run.Window), possible))] : []);
    }

    private static IEnumerable<double?> Temperatures(CheckedRun run, int step) =>
        run.Window.ThermalLoads.Select(load => run.Schedule.Devices[load.Name].TemperatureC is { IsDefaultOrEmpty: false } degrees ? degrees[step] : (double?)null);

    private static double[] Sum(CheckedRun run, IEnumerable<Device> devices, Func<DeviceSchedule, ImmutableArray<double>> field)
    {
        double[] sum = new double[run.Steps];
        foreach (Device device in devices)
        {
            ReadOnlySpan<double> values = run.Schedule.Devices.TryGetValue(device.Name, out DeviceSchedule? plan) ? field(plan).AsSpan() : [];
            for (int step = 0; step < values.Length; step++)
            {
                sum[step] += values[step];
            }
        }

        return sum;
    }

    /// <summary>How far some devices' powers fall below what was wanted or available, a solver's rounding aside.</summary>
    private static double[] Shortfall<T>(CheckedRun run, IEnumerable<T> devices, Func<T, StepValue> possible)
        where T : Device
    {
        double[] sum = new double[run.Steps];
        foreach (T device in devices)
        {
            (StepValue most, ImmutableArray<double> power) = (possible(device), run.Schedule.Devices[device.Name].PKw);
            for (int step = 0; step < sum.Length; step++)
            {
                double missed = most[step] - power[step];
                sum[step] += missed > 1e-6 * (1 + Math.Abs(most[step])) ? missed : 0;
            }
        }

        return sum;
    }
}

/// <summary>A quantity of the whole site, and how to find its value in each step.</summary>
internal sealed record SiteTotal(string Name, Func<CheckedRun, double[]> In);

/// <summary>A window, a schedule for it, and the checker's account of that.</summary>
internal sealed record CheckedRun(MicrogridCase Window, Schedule Schedule, CheckReport Report)
{
    public int Steps => Schedule.Grid.PKw.Length;
}
