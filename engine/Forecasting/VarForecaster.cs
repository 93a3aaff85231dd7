using System.Numerics.Tensors;
using MicrogridEngine.Common;

namespace MicrogridEngine.Forecasting;

/// <summary>
/// A sparse vector autoregression. Each series has an equation in its own past, its daily shape and the few other
/// series that lead it, so the work grows only linearly with their number. A fit is a function of the history up to a
/// fixed step, and is kept only to save time.
/// </summary>
/// <param name="historySteps">The most steps that a history holds.</param>
/// <param name="workers">The threads that share the series.</param>
internal sealed class VarForecaster(int historySteps, Workers workers) : IForecaster
{
    private const int RefitsPerDay = 4,
        FittedDays = 14,
        LeastFittedSteps = 672;
    private const int Leaders = 2,
        CandidateLeaders = 16,
        LeadingSteps = 3;
    private const int MostRows = 700,
        LeastRows = 150,
        MostRowsInAll = 200_000;

    // With fewer series than this, threads cost more than they save.
    private const int ManySeries = 64;

    private (int Step, int Leads, VarEquation?[] Equations)? fit;

    public IReadOnlyList<double[]> Forecast(ForecastRequest request)
    {
        double day = TimeSpan.MinutesPerDay / request.StepMinutes;
        int period = (int)Math.Max(1, day / RefitsPerDay),
            age = ((request.FirstStep % period) + period) % period;
        if (
            fit is not { } known
            || known.Step != request.FirstStep - age
            || known.Leads < request.Steps
            || known.Equations.Length != request.Series.Count
        )
        {
            // A history that is full has lost its oldest steps since the fit was due, so those are never used.
            SeriesHistory[] asThen =
            [
                .. request.Series.Select(series =>
                    series with
                    {
                        Past = Last(
                            series.Past[..Math.Max(0, series.Past.Length - age)],
                            Math.Min(historySteps, (int)Math.Max(FittedDays * day, LeastFittedSteps)) - period
                        ),
                    }
                ),
            ];
            fit = known = (
                request.FirstStep - age,
                request.Steps,
                ForEach(asThen.Length, index => Fit(asThen, index, day, request.Steps))
            );
        }

        return ForEach(request.Series.Count, index =>
            known.Equations[index]?.Forecast(request.Series, request.Steps)
            ?? WithoutEquation(request.Series[index], request)
        );
    }

    private static double[] WithoutEquation(SeriesHistory series, ForecastRequest request) =>
        series.IsRenewable
            ? DailyProfile.FadeInto(series.Past.Span, request.Steps, request.StepMinutes)
            : Forecasters.Held(series.Past.Span[^1], request.Steps);

    private static ReadOnlyMemory<double> Last(ReadOnlyMemory<double> values, int count) =>
        values[^Math.Clamp(count, 0, values.Length)..];

    private T[] ForEach<T>(int count, Func<int, T> work)
    {
        if (count < ManySeries)
        {
            return [.. Enumerable.Range(0, count).Select(work)];
        }

        var results = new T[count];
        workers.Run(count, index => results[index] = work(index));
        return results;
    }

    private static VarEquation? Fit(SeriesHistory[] all, int index, double day, int leads)
    {
        int rows = Math.Clamp(MostRowsInAll / all.Length, LeastRows, MostRows);
        return VarEquation.HasEnough(all[index].Past.Length, day)
            ? new(all, index, FindLeaders(all, index, rows), day, leads, rows)
            : null;
    }

    /// <summary>Of the series listed near this one, those whose last changes say most about its next.</summary>
    private static Leader[] FindLeaders(SeriesHistory[] all, int index, int rows)
    {
        int length = all[index].Past.Length,
            span = length - LeadingSteps - VarTerms.LeaderLag;
        rows = Math.Min(rows, span);
        double[] next = Changes(all[index], LeadingSteps, stepsAgo: 0);
        int first = Math.Clamp(index - (CandidateLeaders / 2), 0, Math.Max(0, all.Length - CandidateLeaders - 1));
        return
        [
            .. Enumerable
                .Range(first, Math.Min(CandidateLeaders + 1, all.Length))
                .Where(other => other != index && all[other].Past.Length >= length)
                .Select(other =>
                    (
                        Index: other,
                        Likeness: Math.Abs(
                            TensorPrimitives.CosineSimilarity<double>(
                                next,
                                Changes(all[other], VarTerms.LeaderLag, LeadingSteps)
                            )
                        )
                    )
                )
                .Where(other => other.Likeness > 0)
                .OrderByDescending(other => other.Likeness)
                .Take(Leaders)
                .Select(other => new Leader(other.Index, SeriesTraits.LargestTrendOf(all[other.Index].Past.Span))),
        ];

        double[] Changes(SeriesHistory series, int over, int stepsAgo)
        {
            ReadOnlySpan<double> past = series.Past.Span;
            double[] changes = new double[rows];
            for (int row = 0; row < rows; row++)
            {
                int end = past.Length - 1 - stepsAgo - (int)((long)row * span / rows);
                changes[row] = past[end] - past[end - over];
            }

            return changes;
        }
    }
}
