using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>Prices a fleet's appliances by trying every start.</summary>
internal sealed class AppliancePricer(FleetTerms terms) : FleetPricer(terms)
{
    private readonly List<(int Offset, int Length, int First, int Last, double PutOffPrice)> runs = [];
    private readonly List<double> profiles = [];

    public override bool IsAdjustable => false;

    public override void Add(Device device)
    {
        (double[] profile, int first, int last, double putOffPrice) = ApplianceModel.RunOf(
            (Appliance)device,
            Terms.Window,
            Terms.Steps
        );
        runs.Add((profiles.Count, profile.Length, first, last, Terms.Weigh(putOffPrice)));
        profiles.AddRange(profile);
        HighestCost += Terms.Weigh(putOffPrice) * Terms.Hours * profile.Sum();
    }

    public override (double Least, double Most) SwitchedKw(int device)
    {
        (int offset, int length, int first, int last, _) = runs[device];
        ReadOnlySpan<double> profile = CollectionsMarshal.AsSpan(profiles).Slice(offset, length);
        return last > first && length > 0
            ? (TensorPrimitives.Sum(profile) / length, TensorPrimitives.Max(profile))
            : default;
    }

    public override Quote Price(int device, BusPrices prices, ReadOnlySpan<double> anchor, Span<double> sum)
    {
        (int offset, int length, int first, int last, double putOffPrice) = runs[device];
        ReadOnlySpan<double> profile = CollectionsMarshal.AsSpan(profiles).Slice(offset, length),
            perKwh = prices.PerKwh;
        (int Start, double Cost) best = (-1, double.PositiveInfinity);
        for (int start = first; start <= last; start++)
        {
            double cost = 0;
            for (int entry = 0; entry < profile.Length; entry++)
            {
                cost += profile[entry] * (start + entry < perKwh.Length ? perKwh[start + entry] : putOffPrice);
            }

            // Among starts that differ only by rounding, the earliest is kept.
            best = cost + (1e-12 * Math.Abs(cost)) < best.Cost ? (start, cost) : best;
        }

        double putOffKw = 0;
        for (int entry = 0; entry < profile.Length && best.Start >= 0; entry++)
        {
            if (best.Start + entry < sum.Length)
            {
                sum[best.Start + entry] -= profile[entry];
            }
            else
            {
                putOffKw += profile[entry];
            }
        }

        return new(best.Start < 0 ? double.PositiveInfinity : putOffPrice * Terms.Hours * putOffKw);
    }
}
