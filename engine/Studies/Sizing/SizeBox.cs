using MicrogridEngine.Kinds;
using MicrogridEngine.Model;

namespace MicrogridEngine.Studies;

/// <summary>One number to choose: a device's kW or kWh. A store whose hours are given has only its kWh.</summary>
/// <param name="Device">The device's place in <see cref="SizingProblem.Devices"/>.</param>
/// <param name="IsEnergy">Whether it counts kWh.</param>
/// <param name="Least">The least in a box.</param>
/// <param name="Most">The most in a box, which is finite.</param>
/// <param name="Allowed">The most that the case allows, which may be infinite.</param>
internal readonly record struct SizeAxis(int Device, bool IsEnergy, double Least, double Most, double Allowed)
{
    public string Unit => IsEnergy ? "kWh" : "kW";

    public SizeAxis HeldAt(double size) => this with { Least = size, Most = size, Allowed = size };

    public double In(BuiltSize[] sizes) => IsEnergy ? sizes[Device].Kwh!.Value : sizes[Device].Kw;
}

/// <summary>A range for each number to choose.</summary>
internal sealed record SizeBox(SizingProblem Problem, SizeAxis[] Axes)
{
    /// <summary>A working limit begins at this many times the site's power, and is raised by the same factor.</summary>
    public const double Widening = 16;

    /// <summary>A usual store holds so many hours of its power.</summary>
    public const double StoreHours = 12;

    /// <summary>
    /// The case's ranges. Solvers need finite ones of a sensible width, so a maximum that is missing or ample gives
    /// way to a working limit.
    /// </summary>
    public static SizeBox Of(SizingProblem problem)
    {
        double siteKw = SiteKw(problem);
        return new(problem, [.. problem.Devices.Index().SelectMany(device => AxesOf(device.Index, device.Item))]);

        SizeAxis[] AxesOf(int index, ISizable device)
        {
            (SizeRange kw, SizeRange kwh) = (device.Allowed.Kw, device.Allowed.Kwh);
            (double mostKw, double mostKwh) = (kw.Max ?? Endless, kwh.Max ?? Endless);
            return !device.HoldsEnergy ? [Axis(false, kw.Min, mostKw, siteKw)]
                : device.Size!.Hours is { } hours
                    ? [Axis(true, Math.Max(kwh.Min, hours * kw.Min), Math.Min(mostKwh, hours * mostKw), hours * siteKw)]
                : [Axis(false, kw.Min, mostKw, siteKw), Axis(true, kwh.Min, mostKwh, StoreHours * siteKw)];

            SizeAxis Axis(bool isEnergy, double least, double allowed, double usual) =>
                new(index, isEnergy, least, Math.Min(allowed, Widening * Math.Max(least, usual)), allowed);
        }
    }

    /// <summary>The summed power of the devices whose size is given, or 1 kW if there are none.</summary>
    public static double SiteKw(SizingProblem problem) =>
        problem
            .Window.Devices.Where(device => device is not ISizable { Size: not null })
            .Select(device => device.Model().FirmKw(problem.Window) ?? device.Kind().SizeOf(device))
            .Sum()
            is > 0
                and var kw
            ? kw
            : 1;

    /// <summary>The starts of the outages that the program holds the sizes to.</summary>
    public int[] OutageStarts { get; init; } = [];

    private static double Endless => double.PositiveInfinity;

    public SizeBox With(int axis, SizeAxis range) => Map((each, index) => index == axis ? range : each);

    public SizeBox Map(Func<SizeAxis, int, SizeAxis> map) => this with { Axes = [.. Axes.Select(map)] };

    /// <summary>The box with those working limits raised that an axis picks, or null if there are none.</summary>
    public SizeBox? Widened(Func<SizeAxis, bool> picks) =>
        Axes.Any(axis => axis.Most < axis.Allowed && picks(axis))
            ? Map((axis, _) => picks(axis) ? axis with { Most = Math.Min(axis.Allowed, Widening * axis.Most) } : axis)
            : null;

    /// <summary>The devices' sizes at a point, which is given by axis.</summary>
    public BuiltSize[] SizesAt(Func<SizeAxis, double> point)
    {
        BuiltSize[] sizes = [.. Problem.Devices.Select(_ => new BuiltSize(0))];
        foreach (SizeAxis axis in Axes)
        {
            (SizeChoice choice, double size) = (Problem.Devices[axis.Device].Size!, point(axis));
            sizes[axis.Device] = !axis.IsEnergy
                ? new(size)
                : new(size / choice.Hours ?? sizes[axis.Device].Kw, size)
                {
                    InitialShare = choice.InitialShare ?? choice.MinShare,
                    EndsAsItBegan = choice.InitialShare is null,
                };
        }

        return sizes;
    }
}
