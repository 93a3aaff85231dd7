using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Charges flat out in the cheapest steps. That stops part-way in one step at most, so it is exact with a minimum power
/// too.
/// </summary>
internal sealed class VehiclePricer(FleetTerms terms) : FleetPricer(terms)
{
    // Powers and energies that differ by this share are equal.
    private const double Rounding = 1e-9;

    private readonly List<Stay> stays = [];

    public override bool IsAdjustable => true;

    public override void Add(Device device)
    {
        var car = (Vehicle)device;
        (double arrives, double departs, double dueKwh) = VehicleModel.StayOf(
            car,
            Terms.Window.StepMinutes,
            Terms.Steps
        );
        double penalty = Terms.Weigh(car.PenaltyUnder(Terms.Window.Penalties));
        (int first, int end) = dueKwh > 0 ? ((int)arrives, (int)Math.Ceiling(Math.Min(departs, Terms.Steps))) : (0, 0);
        stays.Add(
            new(
                first,
                end,
                arrives,
                departs,
                car.PMinKw,
                car.PMaxKw,
                car.EnergyKwh / Terms.Hours,
                dueKwh / Terms.Hours,
                penalty
            )
        );
        HighestCost += penalty * dueKwh;
    }

    public override (double Least, double Most) SwitchedKw(int device) =>
        stays[device] is { End: > 0 } stay ? (stay.PMinKw, stay.PMaxKw) : default;

    public override Quote Price(int device, BusPrices prices, ReadOnlySpan<double> anchor, Span<double> sum)
    {
        ref readonly Stay stay = ref CollectionsMarshal.AsSpan(stays)[device];
        bool isAnchored = !anchor.IsEmpty && stay.PMinKw > 0;
        int free = isAnchored ? FreeStepOfAnchor(device, anchor) : -1;
        double taken = 0;
        for (int step = stay.First; step < stay.End && isAnchored; step++)
        {
            double least = anchor[step] < 0 && step != free ? stay.Least(step) : 0;
            (sum[step], taken) = (sum[step] - least, taken + least);
        }

        foreach (int step in stay.End > stay.First ? prices.CheapestFirst : [])
        {
            bool isFree = !isAnchored || step == free;
            if ((uint)(step - stay.First) >= (uint)(stay.End - stay.First) || (!isFree && anchor[step] == 0))
            {
                continue;
            }

            double price = prices.PerKwh[step],
                room =
                    (
                        price < 0 ? stay.Wanted
                        : price < stay.Penalty ? stay.Due
                        : 0
                    ) - taken;
            if (room <= 1e-12 * stay.Wanted)
            {
                break;
            }

            double draw = double.MinNative(room, isFree ? stay.Most(step) : stay.Most(step) - stay.Least(step));
            (sum[step], taken) = (sum[step] - draw, taken + draw);
        }

        return new(Shortfall(stay, taken));
    }

    /// <summary>
    /// Steps below the minimum go on or off against the drift, and the rest then stretch to keep the mixture's energy.
    /// </summary>
    public override double Round(int device, Mixture mixture, ReadOnlySpan<double> drift, Span<double> profile)
    {
        Stay stay = stays[device];
        ReadOnlySpan<double> mean = mixture.Mean;
        int free = FreeStep(stay, mean);
        double total = 0,
            least = 0,
            most = 0;
        for (int step = stay.First; step < stay.End; step++)
        {
            total -= mean[step];
            most += step == free ? stay.Most(step) : 0;
        }

        // The surest steps are taken first, and doubtful ones only while the energy needs them.
        profile.Clear();
        for (int sureness = 2; sureness >= 0; sureness--)
        {
            for (int step = stay.First; step < stay.End; step++)
            {
                double minimum = stay.Least(step);
                bool isOn = sureness switch
                {
                    2 => -mean[step] >= minimum,
                    1 => drift[step] - mean[step] >= minimum / 2,
                    _ => most < total,
                };
                if (
                    isOn
                    && mean[step] < 0
                    && profile[step] == 0
                    && step != free
                    && least + minimum <= (1 + Rounding) * total
                )
                {
                    (profile[step], least, most) = (
                        Math.Min(mean[step], -minimum),
                        least + minimum,
                        most + stay.Most(step)
                    );
                }
            }
        }

        return Shortfall(
            stay,
            stay.End > stay.First ? Stretch(stay, profile, free, -mean[free], total, least, most) : 0
        );
    }

    /// <summary>
    /// Moves every step that is on the same share of the way to its least or its most. Returns the sum reached.
    /// </summary>
    private static double Stretch(
        in Stay stay,
        Span<double> profile,
        int free,
        double freeDraw,
        double total,
        double least,
        double most
    )
    {
        double drawn = freeDraw;
        for (int step = stay.First; step < stay.End; step++)
        {
            drawn -= profile[step];
        }

        double end = total > drawn ? most : least,
            share = end == drawn ? 0 : Math.Clamp((total - drawn) / (end - drawn), 0, 1);
        for (int step = stay.First; step < stay.End; step++)
        {
            if (profile[step] < 0 || step == free)
            {
                double draw = step == free ? freeDraw : -profile[step],
                    floor = step == free ? 0 : stay.Least(step);
                profile[step] = -Math.Max(floor, draw + (share * ((total > drawn ? stay.Most(step) : floor) - draw)));
            }
        }

        return drawn + (share * (end - drawn));
    }

    /// <summary>
    /// The one step that may draw less than the minimum: the one in use that draws least for its length.
    /// </summary>
    private static int FreeStep(in Stay stay, ReadOnlySpan<double> profile)
    {
        (int Step, double Draw) free = (stay.First, double.PositiveInfinity);
        for (int step = stay.First; step < stay.End; step++)
        {
            free =
                profile[step] < 0 && -profile[step] / stay.Share(step) is var draw && draw < free.Draw
                    ? (step, draw)
                    : free;
        }

        return free.Step;
    }

    /// <summary>
    /// A car that is short, and has no step below its minimum, has more use for a step in which it is idle. Cars take
    /// different ones, so that between them they can fill what is left of every step.
    /// </summary>
    private int FreeStepOfAnchor(int device, ReadOnlySpan<double> anchor)
    {
        Stay stay = stays[device];
        int free = FreeStep(stay, anchor),
            length = stay.End - stay.First;
        bool hasLowStep = anchor[free] < 0 && -anchor[free] < (1 - Rounding) * stay.Least(free);
        for (
            int tried = hasLowStep || -TensorPrimitives.Sum(anchor) >= (1 - Rounding) * stay.Due ? length : 0;
            tried < length;
            tried++
        )
        {
            if (stay.First + ((device + tried) % length) is var step && anchor[step] == 0)
            {
                return step;
            }
        }

        return free;
    }

    private double Shortfall(in Stay stay, double taken) => stay.Penalty * Terms.Hours * Math.Max(0, stay.Due - taken);

    /// <summary>A stay in steps. Its energies are in kW for one step.</summary>
    private readonly record struct Stay(
        int First,
        int End,
        double Arrives,
        double Departs,
        double PMinKw,
        double PMaxKw,
        double Wanted,
        double Due,
        double Penalty
    )
    {
        public double Share(int step) => double.MinNative(Departs, step + 1) - double.MaxNative(Arrives, step);

        public double Least(int step) => PMinKw * Share(step);

        public double Most(int step) => PMaxKw * Share(step);
    }
}
