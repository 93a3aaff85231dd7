using System.Globalization;
using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>
/// A window on the local calendar by which demand is billed, in ticks. A case with no start begins at midnight, and has
/// one month.
/// </summary>
internal sealed class BillingClock(MicrogridCase window)
{
    // A step is rounded to ticks, so a boundary this near its end is its end.
    private const long Sliver = TimeSpan.TicksPerMillisecond;

    private const int MostIntervalsPerStep = 1440;

    private readonly ClockZone? zone = window.Start is null ? null : ClockZone.Find(window.TimeZone);
    private readonly long first = window.Start?.Ticks ?? TicksIn(window.StartMinute);

    /// <summary>A month as results name it, such as 2026-03.</summary>
    public static string? NameOf(int month) =>
        month == 0 ? null : string.Create(CultureInfo.InvariantCulture, $"{month / 12:0000}-{(month % 12) + 1:00}");

    /// <summary>
    /// Refuses demand charges whose intervals are too many to walk through, or lie past the calendar's end.
    /// </summary>
    public static void Validate(MicrogridCase window)
    {
        foreach (DemandCharge charge in (window.Grid as MarketGrid)?.Charges ?? [])
        {
            if (charge.IntervalMinutes * MostIntervalsPerStep < window.StepMinutes)
            {
                throw new FieldException(
                    $"grid.{charge.Field}.interval_minutes",
                    $"is too short: a step may hold at most {MostIntervalsPerStep} intervals"
                );
            }

            double minutes =
                (window.Start?.Clock.Ticks / TimeSpan.TicksPerMinute ?? window.StartMinute)
                + (window.HorizonSteps * window.StepMinutes);
            if (minutes + TimeSpan.MinutesPerDay > DateTime.MaxValue.Ticks / TimeSpan.TicksPerMinute)
            {
                throw new FieldException(
                    $"grid.{charge.Field}",
                    "is billed by the calendar, but the horizon runs to the end of the year 9999"
                );
            }
        }
    }

    public long Begins(int step) => first + TicksIn(step * window.StepMinutes);

    public Timestamp? TimeAt(int step) =>
        window.Start is { } start ? Timestamp.At(Begins(step), zone, start.Offset) : null;

    /// <summary>The months from the year 0, or 0 with no start.</summary>
    public int MonthAt(long ticks) =>
        window.Start is not null && Local(ticks + Sliver) is var clock ? (12 * clock.Year) + clock.Month - 1 : 0;

    /// <summary>
    /// When the interval ends that is running at some ticks within a step. Intervals count from each midnight; with no
    /// length, they are the steps.
    /// </summary>
    public long IntervalEnd(long ticks, int step, double? minutes)
    {
        long stepEnd = Begins(step + 1);
        if (minutes is null)
        {
            return stepEnd;
        }

        long length = TicksIn(minutes.Value),
            sinceMidnight = Local(ticks + Sliver).TimeOfDay.Ticks;
        long end = ticks + Sliver + Math.Min(length - (sinceMidnight % length), TimeSpan.TicksPerDay - sinceMidnight);
        return Math.Abs(end - stepEnd) <= Sliver ? stepEnd : end;
    }

    private static long TicksIn(double minutes) => (long)Math.Round(minutes * TimeSpan.TicksPerMinute);

    private DateTime Local(long ticks) => Timestamp.At(ticks, zone, window.Start?.Offset).Clock;
}
