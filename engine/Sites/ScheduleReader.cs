using System.Runtime.InteropServices;

namespace MicrogridEngine;

/// <summary>Turns the values of a formulation's variables into what each device does.</summary>
internal static class ScheduleReader
{
    public static Schedule Read(MicrogridCase window, Formulation model, double[] values)
    {
        int owners = model.Owners.Length;
        double[][] p = new double[owners + 1][], q = new double[owners + 1][];
        for (int owner = 0; owner <= owners; owner++)
        {
            (p[owner], q[owner]) = (new double[model.Steps], new double[model.Steps]);
        }

        for (int step = 0; step < model.Steps; step++)
        {
            foreach (Injection injection in model.Injections[step])
            {
                double value = injection.Variable == Variable.None ? 1 : values[injection.Variable];
                p[injection.Owner][step] += injection.P * value;
                q[injection.Owner][step] += injection.Q * value;
            }
        }

        bool[]?[] on = new bool[owners][];
        foreach (Status status in model.Statuses)
        {
            (on[status.Owner] ??= new bool[model.Steps])[status.Step] = status.Variable == Variable.None ? status.Fixed : values[status.Variable] > 0.5;
        }

        if (model.Fleet is { } fleet)
        {
            return new Schedule { Grid = Supplying(p[fleet.Pools.Length], q[fleet.Pools.Length]), Devices = fleet.Describe(model, values, p, q, on) };
        }

        var devices = new Dictionary<string, DeviceSchedule>(owners);
        foreach (Device device in window.Devices)
        {
            int owner = devices.Count;
            devices.Add(device.Name, device.Describe(window, p[owner], q[owner], on[owner]));
        }

        return new Schedule { Grid = Supplying(p[devices.Count], q[devices.Count]), Devices = devices };
    }

    /// <summary>A schedule that takes over the arrays of injections.</summary>
    public static DeviceSchedule Supplying(double[] p, double[] q) =>
        new() { PKw = ImmutableCollectionsMarshal.AsImmutableArray(p), QKvar = ImmutableCollectionsMarshal.AsImmutableArray(q) };

    /// <summary>The same, with power drawn as positive.</summary>
    public static DeviceSchedule Drawing(double[] p, double[] q)
    {
        for (int step = 0; step < p.Length; step++)
        {
            // Subtracting from zero gives no negative zero.
            (p[step], q[step]) = (0 - p[step], 0 - q[step]);
        }

        return Supplying(p, q);
    }
}
