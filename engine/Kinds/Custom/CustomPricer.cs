using System.Numerics.Tensors;
using MicrogridEngine.Checking;
using MicrogridEngine.Common;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Takes nothing on trust: each profile must pass the device's own check, and cost no less than the bound given with
/// it.
/// </summary>
internal sealed class CustomPricer(FleetTerms terms, bool isConvex) : FleetPricer(terms)
{
    private readonly List<CustomDevice> devices = [];
    private readonly double[] profile = new double[terms.Steps];
    private readonly double[] perKwh = new double[terms.Steps];

    // A device cannot be told to ignore its costs, so where only harm counts it is given prices that dwarf them.
    private readonly double weight =
        terms.CostWeight > 0 ? terms.CostWeight : 1e-3 / Math.Max(1, terms.Window.Penalties.Critical);

    public override bool IsAdjustable => isConvex;

    /// <summary>Nothing bounds its own cost, so this is only where the search gives up.</summary>
    public override void Add(Device device)
    {
        devices.Add((CustomDevice)device);
        HighestCost +=
            1000
            * Terms.Window.Penalties.Critical
            * (devices[^1].MaxDrawKw + devices[^1].MaxSupplyKw)
            * Terms.Hours
            * Terms.Steps;
    }

    public override (double Least, double Most) SwitchedKw(int device) =>
        Math.Max(devices[device].MaxDrawKw, devices[device].MaxSupplyKw) is var kw && !isConvex
            ? (kw / 2, kw)
            : default;

    public override Quote Price(int device, BusPrices prices, ReadOnlySpan<double> anchor, Span<double> sum)
    {
        CustomDevice own = devices[device];
        Array.Clear(profile);
        TensorPrimitives.Divide(prices.PerKwh, weight, perKwh);
        double? bound = own.Price(own.HorizonIn(Terms.Steps, Terms.Window.StepMinutes), perKwh, profile);
        double cost = CostOf(own, profile, "prices a profile that its own check or its limits refuse"),
            net = cost,
            size = Math.Abs(cost);
        for (int step = 0; step < profile.Length; step++)
        {
            double earned = Terms.Hours * perKwh[step] * profile[step];
            (sum[step], net, size) = (sum[step] + profile[step], net - earned, size + Math.Abs(earned));
        }

        if (bound > net + (1e-9 * size))
        {
            throw Fault(
                own,
                $"gives a lower bound of {Wording.Number(bound.Value)}, above the net cost of its own profile, "
                    + $"{Wording.Number(net)}"
            );
        }

        // With no bound, the search goes on as if the price were exact, and what it finds proves nothing.
        bool isBounded = double.IsFinite(bound ?? double.NaN);
        ProvesBounds &= isBounded;
        return new(weight * cost, isBounded ? weight * Math.Max(0, net - bound!.Value) : 0);
    }

    public override double Round(int device, Mixture mixture, ReadOnlySpan<double> drift, Span<double> profile)
    {
        mixture.Mean.CopyTo(profile);
        return isConvex
            ? weight
                * CostOf(devices[device], profile, "says that it is convex, but refuses a mean of its own profiles")
            : base.Round(device, mixture, drift, profile);
    }

    private double CostOf(CustomDevice device, ReadOnlySpan<double> powers, string otherwise)
    {
        double slack = CheckContext.RelativeTolerance * Math.Max(device.MaxDrawKw, device.MaxSupplyKw);
        bool isWithinReach = true;
        foreach (double power in powers)
        {
            isWithinReach &= power >= -device.MaxDrawKw - slack && power <= device.MaxSupplyKw + slack;
        }

        return
            isWithinReach
            && device.Check(device.HorizonIn(Terms.Steps, Terms.Window.StepMinutes), powers) is { } cost
            && double.IsFinite(cost)
            ? cost
            : throw Fault(device, otherwise);
    }

    private static InputException Fault(CustomDevice device, string what) =>
        new($"The custom device {Wording.Quoted(device.Name)} {what}.");
}
