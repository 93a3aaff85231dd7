using System.Numerics;
using System.Numerics.Tensors;

namespace MicrogridEngine.Forecasting;

/// <summary>
/// One series' equation: its change from now to each step ahead, as a sum of <see cref="VarTerms"/>. It is fitted for
/// 1, 2, 4, ... steps ahead and interpolated between, so that errors do not compound. With every coefficient 0 it is
/// persistence.
/// </summary>
internal sealed class VarEquation
{
    private const int LeastStepsPerDay = 4,
        LeastRows = 60;

    // An equation that removes less than this share of persistence's error is trusted only in proportion.
    private const double ConvincingGain = 0.1;

    // A load may pass the range that it has had by this share of it. A plant has a rating.
    private const double LoadHeadroom = 0.1;

    private readonly int index;
    private readonly Leader[] leaders;
    private readonly SeriesTraits traits;
    private readonly double[][] coefficients;

    public VarEquation(SeriesHistory[] all, int index, Leader[] leaders, double day, int leads, int mostRows)
    {
        (this.index, this.leaders, traits) = (index, leaders, SeriesTraits.Of(all[index], day));
        ReadOnlySpan<double> past = all[index].Past.Span;
        int firstOrigin = (int)Math.Ceiling(day) + VarTerms.LongestLag;
        VarTerms terms = new(all, index, leaders, traits, firstOrigin, end: past.Length);
        coefficients = new double[
            1
                + Math.Min(
                    BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)leads)),
                    BitOperations.Log2((uint)(day / 2))
                )
        ][];
        for (int power = 0; power < coefficients.Length; power++)
        {
            int lead = 1 << power,
                origins = past.Length - lead - firstOrigin;
            RobustRegression regression = new(Math.Min(mostRows, origins), terms.Count);
            double[] row = new double[terms.Count];
            for (int number = 0; number < regression.Rows; number++)
            {
                int origin = past.Length - 1 - lead - (int)((long)number * origins / regression.Rows);
                terms.Write(origin, lead, row);
                regression.SetRow(number, row, past[origin + lead] - past[origin]);
            }

            (coefficients[power], double gain) = regression.Fit();
            TensorPrimitives.Multiply(
                coefficients[power],
                Math.Clamp(gain / ConvincingGain, 0, 1),
                coefficients[power]
            );
        }
    }

    /// <summary>One day gives the daily shape, and another the rows to fit.</summary>
    public static bool HasEnough(int steps, double day) =>
        day >= LeastStepsPerDay && steps >= day + VarTerms.LongestLag + 1 + Math.Max(day, LeastRows);

    public double[] Forecast(IReadOnlyList<SeriesHistory> all, int steps)
    {
        ReadOnlySpan<double> past = all[index].Past.Span;
        int origin = past.Length - 1;
        VarTerms terms = new(all, index, leaders, traits, origin, end: past.Length + steps);
        double now = past[origin],
            room = all[index].IsRenewable ? 0 : LoadHeadroom * (traits.Most - traits.Least);
        double least = Math.Min(now, traits.Least >= 0 ? Math.Max(0, traits.Least - room) : traits.Least - room),
            most = Math.Max(now, traits.Most + room);
        double[] forecast = new double[steps],
            row = new double[terms.Count];
        for (int lead = 1; lead <= steps; lead++)
        {
            terms.Write(origin, lead, row);
            int below = Math.Min(BitOperations.Log2((uint)lead), coefficients.Length - 1),
                above = Math.Min(below + 1, coefficients.Length - 1);
            double share = Math.Min(1, ((double)lead / (1 << below)) - 1),
                change = TensorPrimitives.Dot<double>(row, coefficients[below]);
            change =
                share > 0 ? double.Lerp(change, TensorPrimitives.Dot<double>(row, coefficients[above]), share) : change;
            forecast[lead - 1] = Math.Clamp(terms.IsDark(origin + lead) ? 0 : now + change, least, most);
        }

        return forecast;
    }
}
