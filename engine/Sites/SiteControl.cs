using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;

namespace MicrogridEngine.Sites;

/// <summary>Asks every device of a site the same question of its <see cref="DeviceControl"/>.</summary>
internal static class SiteControl
{
    /// <summary>The case with each device, and the grid, replaced.</summary>
    public static MicrogridCase MapControls(this MicrogridCase site, Func<DeviceControl, Device> map) =>
        CaseFields.MapDevicesAndGrid(site, device => map(device.Control()));

    /// <summary>The horizon with each device prepared for planning, given a way to cut longer windows.</summary>
    public static MicrogridCase Prepared(this MicrogridCase horizon, Func<int, MicrogridCase> ahead, bool isExact)
    {
        Prospect prospect = new(horizon, ahead, isExact);
        return horizon.MapControls(control => control.Prepare(prospect));
    }

    /// <summary>The window without the outages, recoveries and arrivals that have not yet happened.</summary>
    public static MicrogridCase WithoutForesight(this MicrogridCase window) =>
        window.MapControls(control => control.WithoutForesight(window)).WithBackupFloors();

    /// <summary>
    /// The devices whose power is forecast, in the order in which a forecaster sees them: renewables last.
    /// </summary>
    public static IEnumerable<(Device Device, UncertainPower Power)> UncertainDevices(this MicrogridCase site) =>
        site
            .Devices.Select(device => (Device: device, Power: device.Control().Uncertain))
            .Where(entry => entry.Power is not null)
            .Select(entry => (entry.Device, Power: entry.Power!.Value))
            .OrderBy(entry => entry.Power.IsRenewable);

    /// <summary>By step, the uncertain loads less the renewables; and the mean of their summed sizes.</summary>
    public static (double[] Kw, double SizeKw) UncertainNetKw(this MicrogridCase window)
    {
        double[] netKw = new double[window.HorizonSteps];
        double sizeKw = 0;
        foreach ((_, UncertainPower power) in window.UncertainDevices())
        {
            (StepValue value, double leastKw, double sign) = (power.PKw, power.LeastKw, power.IsRenewable ? -1 : 1);
            ReadOnlySpan<double> entries = value.Entries.AsSpan();
            for (int step = 0; step < netKw.Length; step++)
            {
                double kw = double.MaxNative(leastKw, entries.IsEmpty ? value[step] : entries[step]);
                netKw[step] += sign * kw;
                sizeKw += Math.Abs(kw);
            }
        }

        return (netKw, sizeKw / netKw.Length);
    }

    /// <summary>By name, the state of each device that has one, the grid included.</summary>
    public static Dictionary<string, CarriedState> States(
        this MicrogridCase site,
        Func<Device, CarriedState?> stateOf
    ) =>
        site
            .DevicesAndGrid.Select(device => (device.Name, State: stateOf(device)))
            .Where(entry => entry.State is not null)
            .ToDictionary(entry => entry.Name, entry => entry.State!);

    /// <summary>The names of the devices that cannot have the power that a dispatch gives them.</summary>
    public static string[] Refusing(this Commitment commitment, Schedule proposed) =>
        [
            .. commitment
                .Step.Devices.Where(device =>
                    !commitment.Paused.Contains(device.Name)
                    && !device.Control().Permits(commitment, proposed.Of(device))
                )
                .Select(device => device.Name),
        ];
}
