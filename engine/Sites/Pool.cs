namespace MicrogridEngine;

/// <summary>
/// Devices at one bus that together can do just what one larger device can, so that 100,000 roofs cost the master no more than one.
/// Of a store that prices itself, only its reactive power is pooled.
/// </summary>
internal sealed record Pool(Device Whole, Device[] Members)
{
    /// <summary>A device that matches no other is a pool of its own.</summary>
    public static Pool[] Gather(Device[] devices, Feeder feeder, MicrogridCase window) =>
    [
        .. devices.Where(device => !Fleet.IsPriced(device, window) || device is Storage { QMinKvar: not 0 } or Storage { QMaxKvar: not 0 })
            .GroupBy(device => (Bus: feeder.IndexOf(device.Bus), Kind: Fleet.IsPriced(device, window) ? typeof(Storage) : Likeness(device, window.HorizonSteps) ?? device.Name))
            .Select(alike => alike.Key.Kind is string ? new Pool(alike.First(), [.. alike]) : Merge([.. alike], window.HorizonSteps)),
    ];

    /// <summary>Divides what the whole injects among the members.</summary>
    public IEnumerable<(Device Member, double[] P, double[] Q)> Share(double[] p, double[] q)
    {
        foreach (Device member in Members)
        {
            (double[] ownP, double[] ownQ) = (new double[p.Length], new double[p.Length]);
            for (int step = 0; step < p.Length; step++)
            {
                (ownP[step], ownQ[step]) = ReferenceEquals(member, Whole) ? (p[step], q[step]) : ShareOf(member, step, p[step], q[step]);
            }

            yield return (member, ownP, ownQ);
        }
    }

    private static object? Likeness(Device device, int steps) => device switch
    {
        Renewable plant when SignOf(plant.QKvar, steps) is { } sign => (typeof(Renewable), sign),
        Load { Kind: LoadKind.Critical } load when SignOf(load.PKw, steps) == 1 => (LoadKind.Critical, PurelyReactiveSteps(load, steps)),
        Load { Kind: LoadKind.Interruptible, ShedReactiveFreely: true } load when SignOf(load.QKvar, steps) is { } sign => (load.PenaltyPerKwh, sign),
        Load { Kind: LoadKind.Interruptible, ShedReactiveFreely: false } load => (load.PenaltyPerKwh, PowerFactors(load, steps)),
        _ => null,
    };

    /// <summary>1 if no entry is negative, else -1 if none is positive.</summary>
    private static int? SignOf(StepValue value, int steps)
    {
        (bool anyAbove, bool anyBelow) = (false, false);
        for (int step = 0; step < steps; step++)
        {
            (anyAbove, anyBelow) = (anyAbove || value[step] > 0, anyBelow || value[step] < 0);
        }

        return !anyBelow ? 1 : !anyAbove ? -1 : null;
    }

    /// <summary>An emergency sheds kvar only along with kW, so in these steps it must not be pooled with a load that can be shed.</summary>
    private static string PurelyReactiveSteps(Load load, int steps) => string.Join(' ', Enumerable.Range(0, steps).Where(step => load.PKw[step] == 0 && load.QKvar[step] != 0));

    /// <summary>Loads shed in proportion are alike only if their kvar per kW are, to about eight digits.</summary>
    private static StepValue PowerFactors(Load load, int steps) =>
        Enumerable.Range(0, steps).Select(step => load.QKvar[step] == 0 ? 0 : (double)(float)(load.QKvar[step] / load.PKw[step])).ToArray();

    private static Pool Merge(Device[] members, int steps) => new(
        members[0] switch
        {
            Storage store => new Storage
            {
                Name = store.Name,
                Bus = store.Bus,
                ChargeKw = 0,
                DischargeKw = 0,
                EInitialKwh = 0,
                EMaxKwh = 0,
                QMinKvar = members.Sum(member => ((Storage)member).QMinKvar),
                QMaxKvar = members.Sum(member => ((Storage)member).QMaxKvar),
            },
            Renewable plant when members.Length > 1 => plant with { PKw = Sum<Renewable>(members, steps, each => each.PKw, 0), QKvar = Sum<Renewable>(members, steps, each => each.QKvar) },
            Load load when members.Length > 1 => load with { PKw = Sum<Load>(members, steps, each => each.PKw), QKvar = Sum<Load>(members, steps, each => each.QKvar) },
            var alone => alone,
        },
        members);

    private static double[] Sum<T>(Device[] members, int steps, Func<T, StepValue> field, double least = double.NegativeInfinity)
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

    private static double Ratio(double part, double whole, double otherwise) => whole == 0 ? otherwise : Math.Clamp(part / whole, 0, 1);

    private (double P, double Q) ShareOf(Device member, int step, double p, double q)
    {
        switch (member, Whole)
        {
            case (Storage own, Storage all):
                return (0, own.QMinKvar + ((own.QMaxKvar - own.QMinKvar) * Ratio(q - all.QMinKvar, all.QMaxKvar - all.QMinKvar, 0)));
            case (Renewable own, Renewable all):
                return (Math.Max(0, own.PKw[step]) * Ratio(p, all.PKw[step], 0), own.QKvar[step] * Ratio(q, all.QKvar[step], 0));
            default:
                (Load load, Load sum) = ((Load)member, (Load)Whole);
                double served = Ratio(-p, sum.PKw[step], 1);
                bool followsActive = sum.PKw[step] != 0 && (load.Kind == LoadKind.Critical || !load.ShedReactiveFreely);
                return (-load.PKw[step] * served, -load.QKvar[step] * (followsActive ? served : Ratio(-q, sum.QKvar[step], 1)));
        }
    }
}
