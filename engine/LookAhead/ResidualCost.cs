using System.Runtime.CompilerServices;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// What it costs an hour to meet the demand that the stores leave, in one stage: a convex, piecewise-linear function.
/// The sources supply <see cref="LeastKw"/> whatever happens, and bands of power are added in order of price.
/// </summary>
internal sealed class ResidualCost(double leastKw, double leastCost, double surplusPerKwh, ResidualCost.Band[] bands)
{
    public double LeastKw => leastKw;

    /// <summary>The price of a kWh below <see cref="LeastKw"/>, which is not positive.</summary>
    public double SurplusPerKwh => surplusPerKwh;

    /// <summary>The last band is critical load that is not served, and has no end.</summary>
    public Band[] Bands => bands;

    public double At(double residualKw) => Rising().At(residualKw);

    public Walk Rising() => new(bands, leastKw, leastCost, surplusPerKwh);

    /// <summary>
    /// Power at one price. A last resort raises a demand charge's peak, or sheds load. A surplus would otherwise be
    /// exported or curtailed.
    /// </summary>
    internal readonly record struct Band(double Kw, double PerKwh, bool IsLastResort = false, bool IsSurplus = false);

    /// <summary>Reads the cost at demands that never fall, so that each band is passed only once.</summary>
    internal struct Walk(Band[] bands, double leastKw, double cost, double perKwh)
    {
        private double fromKw = leastKw,
            toKw = leastKw;
        private int next;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(double residualKw)
        {
            for (; residualKw > toKw; next++)
            {
                cost += (toKw - fromKw) * perKwh;
                (fromKw, toKw, perKwh) = (toKw, toKw + bands[next].Kw, bands[next].PerKwh);
            }

            return cost + ((residualKw - fromKw) * perKwh);
        }
    }
}

/// <summary>An import above which each kWh costs more, because it raises the peak of a demand charge.</summary>
internal readonly record struct ImportCap(double Kw, double PerKwh);
