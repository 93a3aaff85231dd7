using System.Numerics.Tensors;
using MicrogridEngine.Forecasting;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// A site's loads less its renewables as a Markov chain over the stages of a look-ahead. A hidden state, which is a
/// standard normal autoregression, says whether this is a light or a heavy spell. Each state stands for a quantile of
/// what the same time of day was on the last days, so the chain has their skew and their bounds.
/// </summary>
internal sealed class NetLoadChain
{
    private const int UncertainStates = 7;
    private const double WidestScore = 2.2;

    // The persistence of a spell is measured over this long.
    private const double SpellHours = 3;

    // With next to no history, the spread is this share of the site's power, and a spell fades over these hours.
    private const double PriorSpread = 0.3,
        PriorSpellHours = 6;

    // The built-in forecast knows more than the chain for about this long. A supplied one halves the spread.
    private const double ForecastHours = 1,
        SuppliedSpread = 0.5;

    // The days that were fitted stray less from their own mean than a new day will, and hold none of the rare ones.
    private const double Widening = 1.3;

    private readonly double[] scores;

    /// <summary>Fits the chain.</summary>
    /// <param name="pattern">The net load's past.</param>
    /// <param name="forecastKw">Its forecast, by step.</param>
    /// <param name="source">What that forecast is.</param>
    /// <param name="sizeKw">About how much power the site's uncertain devices have.</param>
    /// <param name="stages">The stages.</param>
    public NetLoadChain(DailyPattern pattern, double[] forecastKw, ForecastSource source, double sizeKw, Stage[] stages)
    {
        int states = source == ForecastSource.Exact ? 1 : UncertainStates;
        scores =
        [
            .. Enumerable
                .Range(0, states)
                .Select(state => states == 1 ? 0 : WidestScore * ((2.0 * state / (states - 1)) - 1)),
        ];
        double stepHours = 24.0 / pattern.StepsPerDay;
        bool hasHistory = pattern.Days >= 2 && states > 1;
        Spell spell = hasHistory ? Spell.Of(pattern) : new(Math.Exp(-stepHours / PriorSpellHours), 1, 0, 0.25);
        double priorKw = PriorSpread * sizeKw / Math.Pow(1 + pattern.Days, 2);
        (LevelsKw, Chances, Moves) = (
            new double[stages.Length][],
            new double[stages.Length][],
            new double[stages.Length][]
        );
        Dictionary<int, double[]> movesByDistance = [];
        for (int index = 0; index < stages.Length; index++)
        {
            Stage stage = stages[index];
            if (index == 0)
            {
                Chances[0] = Weights(spell.Mean, spell.Variance);
            }
            else
            {
                // The distance between the stages' middles, in half steps.
                int distance = stages[index - 1].Steps + stage.Steps;
                Moves[index] = movesByDistance.GetValueOrDefault(distance)
                    ?? (movesByDistance[distance] = Transitions(Math.Pow(spell.Kept, distance / 2.0)));
                Chances[index] = Advance(Chances[index - 1], Moves[index]);
            }

            double[] levels = LevelsKw[index] = hasHistory
                ? Quantiles(pattern, stage, spell.Share)
                : new double[states];
            TensorPrimitives.MultiplyAdd(scores, priorKw, levels, levels);
            double meanKw = MeanKw(index);
            double trust =
                hasHistory && source == ForecastSource.History ? Math.Exp(-stage.First * stepHours / ForecastHours) : 1;
            double centreKw = double.Lerp(meanKw, stage.Mean(forecastKw), trust);
            for (int state = 0; state < states; state++)
            {
                levels[state] =
                    centreKw
                    + ((levels[state] - meanKw) * (source == ForecastSource.Supplied ? SuppliedSpread : Widening));
            }
        }
    }

    public int States => scores.Length;

    /// <summary>By stage and state, the net load.</summary>
    public double[][] LevelsKw { get; }

    /// <summary>By stage and state, the probability as it is seen now.</summary>
    public double[][] Chances { get; }

    /// <summary>
    /// By stage from the second, the probabilities of its states given each state of the stage before, by rows.
    /// </summary>
    public double[][] Moves { get; }

    /// <summary>The standard normal distribution function, to 1e-4 (Bowling et al., 2009).</summary>
    public static double NormalBelow(double score) =>
        1 / (1 + Math.Exp(-score * (1.5976 + (0.070566 * score * score))));

    /// <summary>Lowers a forecast towards the median of what has been seen, the more the further ahead it is.</summary>
    public static void FadeToMedian(double[] forecastKw, double[] pastKw, double stepHours)
    {
        double medianKw = pastKw.Order().ElementAt((pastKw.Length - 1) / 2);
        for (int step = 0; step < forecastKw.Length; step++)
        {
            double trust = Math.Exp(-step * stepHours / ForecastHours);
            forecastKw[step] = Math.Min(forecastKw[step], double.Lerp(medianKw, forecastKw[step], trust));
        }
    }

    public double MeanKw(int stage) => TensorPrimitives.Dot<double>(Chances[stage], LevelsKw[stage]);

    private double[] Advance(double[] chances, double[] moves)
    {
        double[] next = new double[States];
        for (int state = 0; state < States; state++)
        {
            TensorPrimitives.MultiplyAdd(moves.AsSpan(state * States, States), chances[state], next, next);
        }

        return next;
    }

    private double[] Transitions(double kept) =>
        [.. scores.SelectMany(score => Weights(kept * score, 1 - (kept * kept)))];

    /// <summary>The probabilities of the states that stand for a normal distribution of the hidden score.</summary>
    private double[] Weights(double mean, double variance)
    {
        if (States == 1)
        {
            return [1];
        }

        double spacing = scores[1] - scores[0];
        mean = Math.Clamp(mean, scores[0], scores[^1]);
        double[] weights = new double[States];
        if (variance > 0.3 * spacing * spacing)
        {
            weights = Array.ConvertAll(scores, score => Math.Exp(-(score - mean) * (score - mean) / (2 * variance)));
            TensorPrimitives.Divide(weights, weights.Sum(), weights);
            return weights;
        }

        // Sampling so narrow a density would lose its mean and variance, so three states are weighted to keep both.
        int nearest = Math.Clamp((int)Math.Round((mean - scores[0]) / spacing), 1, States - 2);
        double offset = (mean - scores[nearest]) / spacing;
        double away = Math.Clamp(
            (variance / (spacing * spacing)) + (offset * offset),
            Math.Min(1, Math.Abs(offset)),
            1
        );
        (weights[nearest - 1], weights[nearest], weights[nearest + 1]) = (
            Math.Max(0, away - offset) / 2,
            1 - away,
            (away + offset) / 2
        );
        return weights;
    }

    /// <summary>By state, the stage's usual net load plus a quantile of its residuals on the last days.</summary>
    private double[] Quantiles(DailyPattern pattern, Stage stage, double spellShare)
    {
        double[] residuals = new double[pattern.Days];
        double usualKw = 0;
        for (int step = stage.First; step < stage.End; step++)
        {
            usualKw += pattern.UsualAt(step) / stage.Steps;
            for (int day = 0; day < residuals.Length; day++)
            {
                residuals[day] +=
                    pattern.Residuals[(day * pattern.StepsPerDay) + (step % pattern.StepsPerDay)] / stage.Steps;
            }
        }

        Array.Sort(residuals);
        usualKw -= residuals.Average();

        // Noise that lasts only a step averages out over a stage, and what is left of it is averaged here.
        double share = spellShare / (spellShare + ((1 - spellShare) / stage.Steps));
        (double lasting, double noise) = (Math.Sqrt(share), Math.Sqrt(1 - share));
        return Array.ConvertAll(scores, score =>
            usualKw + ((At((lasting * score) - noise) + At((lasting * score) + noise)) / 2)
        );

        double At(double score)
        {
            double rank = Math.Clamp((NormalBelow(score) * (residuals.Length + 1)) - 1, 0, residuals.Length - 1.000001);
            return double.Lerp(residuals[(int)rank], residuals[(int)rank + 1], rank - (int)rank);
        }
    }

    /// <summary>
    /// The hidden score. It keeps the share <c>Kept</c> from step to step, and explains the share <c>Share</c> of the
    /// residuals' variance. <c>Mean</c> and <c>Variance</c> are what is known of it in the present step.
    /// </summary>
    private sealed record Spell(double Kept, double Share, double Mean, double Variance)
    {
        public static Spell Of(DailyPattern pattern)
        {
            // The correlation at a lag of k steps is Share * Kept^k, which two lags determine.
            double[] standard = Standardised(pattern);
            int far = Math.Clamp((int)Math.Round(SpellHours * pattern.StepsPerDay / 24), 2, standard.Length);
            double near = Math.Clamp(Correlation(standard, 1), 0.01, 0.999),
                distant = Math.Clamp(Correlation(standard, far), 0.01, near);
            double kept = Math.Min(0.999, Math.Pow(distant / near, 1.0 / (far - 1))),
                share = Math.Min(1, near / kept);

            // A Kalman filter through the last day.
            double mean = 0,
                variance = 1,
                seen = Math.Sqrt(share);
            for (int index = standard.Length - pattern.StepsPerDay; index < standard.Length; index++)
            {
                double gain = variance * seen / ((share * variance) + 1 - share + 1e-3);
                mean = kept * (mean + (gain * (ScoreOf(pattern, index) - (seen * mean))));
                variance = (kept * kept * variance * (1 - (gain * seen))) + 1 - (kept * kept);
            }

            return new(kept, share, mean, variance);
        }

        private static double Correlation(double[] values, int lag) =>
            lag >= values.Length
                ? 0
                : TensorPrimitives.Dot<double>(values.AsSpan(lag), values.AsSpan(..^lag))
                    / (TensorPrimitives.SumOfSquares<double>(values) + 1e-12);

        /// <summary>
        /// The residuals divided by their spread at the same time of day, which is blended with the whole day's.
        /// </summary>
        private static double[] Standardised(DailyPattern pattern)
        {
            double[] variances = new double[pattern.StepsPerDay],
                standard = [.. pattern.Residuals];
            for (int index = 0; index < standard.Length; index++)
            {
                variances[index % variances.Length] += standard[index] * standard[index];
            }

            double overall = variances.Average();
            double[] spreads = Array.ConvertAll(variances, variance =>
                Math.Sqrt(double.Lerp(variance, overall, 0.15) / pattern.Days) + double.Epsilon
            );
            for (int day = 0; day < pattern.Days; day++)
            {
                Span<double> values = standard.AsSpan(day * spreads.Length, spreads.Length);
                TensorPrimitives.Divide(values, spreads, values);
            }

            return standard;
        }

        /// <summary>
        /// A residual's rank among those at the same time of day, as about the normal score that has that rank.
        /// </summary>
        private static double ScoreOf(DailyPattern pattern, int index)
        {
            double below = 0,
                own = pattern.Residuals[index];
            for (
                int other = index % pattern.StepsPerDay;
                other < pattern.Residuals.Length;
                other += pattern.StepsPerDay
            )
            {
                below +=
                    pattern.Residuals[other] < own ? 1
                    : pattern.Residuals[other] == own ? 0.5
                    : 0;
            }

            return Math.Log(below / (pattern.Days - below)) / 1.7;
        }
    }
}
