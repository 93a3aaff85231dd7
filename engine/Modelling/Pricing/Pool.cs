using System.Numerics.Tensors;

namespace MicrogridEngine.Modelling;

/// <summary>
/// Devices at one bus that are written as one, so that 100,000 roofs cost the master no more than one does.
/// </summary>
internal sealed record Pool(DeviceModel Whole, DeviceModel[] Members)
{
    /// <summary>A device that matches no other is a pool of its own, unless it prices itself.</summary>
    public static Pool[] Gather(DeviceModel[] devices, Feeder feeder, MicrogridCase window) =>
        [
            .. from device in devices
            let key = device.MayBeGrouped(window) ? (device as IPooled)?.PoolKey(window) : null
            where key is not null || device.PricedIn(window) is null
            group device by (
                Bus: feeder.IndexOf(device.Device.Bus),
                Kind: device.GetType(),
                Key: key ?? device
            ) into alike
            select alike.Key.Key is DeviceModel alone
                ? new Pool(alone, [alone])
                : Merge([.. alike], window.HorizonSteps),
        ];

    /// <summary>1 if no entry is negative, else -1 if none is positive.</summary>
    public static int? SignOf(StepValue value, int steps)
    {
        ReadOnlySpan<double> entries = value.IsConstant ? [value[0]] : value.Entries.AsSpan(0, steps);
        return TensorPrimitives.Min(entries) >= 0 ? 1
            : TensorPrimitives.Max(entries) <= 0 ? -1
            : null;
    }

    /// <summary>
    /// By step, the sum of one field of the members, each entry taken as no less than <paramref name="least"/>.
    /// </summary>
    public static double[] Sum<T>(
        Device[] members,
        int steps,
        Func<T, StepValue> field,
        double least = double.NegativeInfinity
    )
        where T : Device
    {
        double[] sum = new double[steps];
        foreach (Device member in members)
        {
            StepValue value = field((T)member);
            for (int step = 0; step < steps; step++)
            {
                sum[step] += Math.Max(least, value[step]);
            }
        }

        return sum;
    }

    /// <summary>A part's share of a whole, from 0 to 1.</summary>
    public static double Ratio(double part, double whole, double ofNothing) =>
        whole == 0 ? ofNothing : Math.Clamp(part / whole, 0, 1);

    /// <summary>A member's part of what the whole injects.</summary>
    public (double[] P, double[] Q) Share(DeviceModel member, double[] p, double[] q)
    {
        (double[] ownP, double[] ownQ) = ([.. p], [.. q]);
        for (int step = 0; step < p.Length && member != Whole; step++)
        {
            (ownP[step], ownQ[step]) = ((IPooled)member).ShareOf(Whole.Device, step, p[step], q[step]);
        }

        return (ownP, ownQ);
    }

    private static Pool Merge(DeviceModel[] members, int steps) =>
        new(((IPooled)members[0]).Merge(Array.ConvertAll(members, member => member.Device), steps), members);
}
