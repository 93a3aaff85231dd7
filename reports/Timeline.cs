using System.Globalization;

namespace MicrogridEngine.Reports;

/// <summary>
/// When a report's steps are. All are shown on the first one's clock, so that none overlap when the clocks go back.
/// </summary>
internal sealed record Timeline(Timestamp? Start, double StepMinutes, int Steps)
{
    /// <summary>The plotting library's calendar begins here.</summary>
    private const int FirstYear = 100;

    /// <summary>
    /// The minutes that a point may stand for. Past a few hours it is whole days, which do not beat against the daily
    /// cycle.
    /// </summary>
    private static readonly double[] RoundSpans = [1, 5, 10, 15, 30, 60, 120, 180, 1440, 7 * 1440, 28 * 1440];

    /// <summary>The timeline that a file gives, whose start may be empty.</summary>
    public static Timeline Checked(string start, double stepMinutes, int steps)
    {
        if (stepMinutes is not (>= Sizes.ShortestStepMinutes and <= Sizes.LongestStepMinutes))
        {
            throw new FieldException("step_minutes", "must be the length of a step");
        }

        // Steps that lie outside the calendar are shown in hours, as those with no start are.
        return start.Length == 0 ? new(null, stepMinutes, steps)
            : !Timestamp.TryParse(start, out Timestamp time)
                ? throw new FieldException("start", $"{Wording.Quoted(start)} is not an ISO 8601 time")
            : new(
                time.Clock.Year >= FirstYear && stepMinutes * steps < (DateTime.MaxValue - time.Clock).TotalMinutes
                    ? time
                    : null,
                stepMinutes,
                steps
            );
    }

    /// <summary>The numbers of steps that one point may stand for, from 1 up to all of them.</summary>
    public IEnumerable<int> Strides()
    {
        yield return 1;
        for (int stride = 1; stride < Steps; )
        {
            double span = Array.Find(RoundSpans, minutes => Math.Round(minutes / StepMinutes) > stride);
            yield return stride = (int)Math.Min(Steps, span > 0 ? Math.Round(span / StepMinutes) : 4.0 * stride);
        }
    }

    public int Points(int stride) => (Steps + stride - 1) / stride;

    public string Describe()
    {
        string steps = $"{Wording.Count(Steps, "step")} of {Duration(1)}";
        return Start is not { } start
            ? steps
            : $"{steps} from {start.Clock.ToString("d MMMM yyyy, HH:mm", CultureInfo.InvariantCulture)}{(start.Offset is { } offset ? $" (all times are UTC{Wording.Offset(offset)})" : "")}";
    }

    /// <summary>The same for a reader who thinks in dates.</summary>
    public string DescribeDates() =>
        Start is { Clock: var first } && Steps * StepMinutes > TimeSpan.MinutesPerDay
            ? string.Create(
                CultureInfo.InvariantCulture,
                $"{first:d MMMM yyyy} to {first.AddMinutes((Steps - 1) * StepMinutes):d MMMM yyyy}"
            ) + $", in steps of {Duration(1)}"
            : Describe();

    public string Duration(int steps) =>
        (steps * StepMinutes) switch
        {
            var minutes when minutes % 1440 == 0 => Wording.Count((long)(minutes / 1440), "day"),
            var minutes when minutes % 60 == 0 => Wording.Count((long)(minutes / 60), "hour"),
            var minutes => minutes == 1 ? "1 minute" : $"{Wording.Number(minutes, digits: 6)} minutes",
        };
}
