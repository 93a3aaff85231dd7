namespace MicrogridEngine.Forecasting;

/// <summary>
/// The regressors of a series' change from one step, the origin, to a later one. None looks past the origin.
/// </summary>
internal sealed class VarTerms
{
    public const int LongestLag = 12,
        LeaderLag = 2;

    private const int DailyTerms = 5;

    // Added to solar power and to its envelope, as a share of the peak, so that their ratio is steady at dawn and dusk.
    private const double Twilight = 0.025;

    private readonly ReadOnlyMemory<double> own;
    private readonly (ReadOnlyMemory<double> Past, double LargestTrend)[] leaders;
    private readonly SeriesTraits traits;
    private readonly int first;
    private readonly double[] means,
        envelope;

    /// <summary>
    /// Prepares for origins from <paramref name="firstOrigin"/> on, and steps before <paramref name="end"/>.
    /// </summary>
    public VarTerms(
        IReadOnlyList<SeriesHistory> all,
        int index,
        Leader[] leaders,
        SeriesTraits traits,
        int firstOrigin,
        int end
    )
    {
        (own, this.traits, first) = (all[index].Past, traits, firstOrigin - LongestLag);
        this.leaders = Array.ConvertAll(leaders, leader => (all[leader.Index].Past, leader.LargestTrend));
        (means, envelope) = (new double[end - first], new double[end - first]);
        for (int step = first; step < end; step++)
        {
            (means[step - first], envelope[step - first]) = traits.OnEarlierDays(own.Span, step);
        }
    }

    public int Count => Lags.Length + DailyTerms + leaders.Length;

    private static ReadOnlySpan<int> Lags => [1, 2, 3, 6, LongestLag];

    public bool IsDark(int step) => traits.IsSolar && envelope[step - first] == 0;

    public void Write(int origin, int lead, Span<double> terms)
    {
        double light = 1;
        if (traits.IsSolar)
        {
            light = envelope[origin + lead - first] / traits.Most;
            WriteSolar(origin, lead, terms);
        }
        else
        {
            WriteAdditive(origin, lead, terms);
        }

        for (int leader = 0; leader < leaders.Length; leader++)
        {
            // Histories end together, but may differ in length.
            (ReadOnlyMemory<double> other, double largest) = leaders[leader];
            terms[Lags.Length + DailyTerms + leader] =
                light * Trend(other.Span, other.Length - own.Length + origin, LeaderLag, largest);
        }
    }

    private void WriteAdditive(int origin, int lead, Span<double> terms)
    {
        for (int lag = 0; lag < Lags.Length; lag++)
        {
            terms[lag] = Trend(origin, Lags[lag]);
        }

        int now = origin - first;
        ReadOnlySpan<double> daily =
        [
            means[now + lead] - means[now],
            means[now] - own.Span[origin],
            means[now] - means[now - 1],
            means[now] - means[now - 3],
            means[now] - means[now - LongestLag],
        ];
        daily.CopyTo(terms[Lags.Length..]);
    }

    /// <summary>The same for the clear-sky index, scaled back to power by the envelope ahead.</summary>
    private void WriteSolar(int origin, int lead, Span<double> terms)
    {
        double ahead = envelope[origin + lead - first],
            index = Index(origin);
        for (int lag = 0; lag < Lags.Length; lag++)
        {
            terms[lag] = ahead * (index - Index(origin - Lags[lag]));
        }

        double usualAhead = UsualIndex(origin + lead),
            usual = UsualIndex(origin);
        ReadOnlySpan<double> daily =
        [
            index * (ahead - envelope[origin - first]),
            ahead * (usualAhead - index),
            ahead * (usualAhead - usual),
            ahead * (usual - UsualIndex(origin - 1)),
            Trend(origin, 1),
        ];
        daily.CopyTo(terms[Lags.Length..]);
    }

    private static double Trend(ReadOnlySpan<double> past, int step, int lag, double largest) =>
        Math.Clamp(past[step] - past[step - lag], -largest * lag, largest * lag);

    private double Trend(int origin, int lag) => Trend(own.Span, origin, lag, traits.LargestTrend);

    private double Index(int step) => ShareOfEnvelope(own.Span[step], step);

    private double UsualIndex(int step) => ShareOfEnvelope(means[step - first], step);

    private double ShareOfEnvelope(double power, int step) =>
        (Math.Max(0, power) + (Twilight * traits.Most)) / (envelope[step - first] + (Twilight * traits.Most));
}

/// <summary>Another series whose last change is a regressor, and the largest trend that it has.</summary>
internal readonly record struct Leader(int Index, double LargestTrend);
