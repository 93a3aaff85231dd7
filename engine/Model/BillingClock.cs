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
        if (window is { Grid: MarketGrid { Tariff: not null }, Start: null })
        {
            throw new FieldException("grid.tariff", "is billed by the calendar, so the case needs a start");
        }

        foreach (DemandCharge charge in (window.Grid as MarketGrid)?.Billed.DemandCharges ?? [])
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

    /// <summary>The months that the first steps reach, in order.</summary>
    public BillingMonth[] Months(int steps)
    {
        List<BillingMonth> months = [];
        for (long from = first, last = Begins(steps); months.Count == 0 || from < last; from = months[^1].To)
        {
            int number = MonthAt(from);
            if (number == 0)
            {
                return [new(0, first, last, Share: 0, ShareLeft: 0, Days: 0)];
            }

            long ends = MonthBegins(number + 1),
                to = ends + Sliver >= last ? last : ends;
            double length = ends - MonthBegins(number);
            months.Add(
                new(
                    number,
                    from,
                    to,
                    (to - from) / length,
                    (ends - from) / length,
                    DateTime.DaysInMonth(number / 12, (number % 12) + 1)
                )
            );
        }

        return [.. months];
    }

    /// <summary>The hours of a month's part that lie within some steps.</summary>
    public double HoursIn(BillingMonth month, int firstStep, int endStep) =>
        Begins(firstStep) >= month.From && Begins(endStep) <= month.To
            ? (endStep - firstStep) * window.StepHours
            : Math.Max(0, Math.Min(month.To, Begins(endStep)) - Math.Max(month.From, Begins(firstStep)))
                / (double)TimeSpan.TicksPerHour;

    /// <summary>The steps that overlap a month's part, each with the hours of the overlap.</summary>
    public IEnumerable<(int Step, double Hours)> StepsIn(BillingMonth month)
    {
        int step = (int)((month.From - first) / (window.StepMinutes * TimeSpan.TicksPerMinute));
        for (; step < window.HorizonSteps && (month.Number == 0 || Begins(step) < month.To); step++)
        {
            yield return (step, month.Number == 0 ? window.StepHours : HoursIn(month, step, step + 1));
        }
    }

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

    /// <summary>The calendar's last month has no end.</summary>
    private long MonthBegins(int month)
    {
        if (month / 12 > DateTime.MaxValue.Year)
        {
            return long.MaxValue - Sliver;
        }

        DateTime midnight = new(month / 12, (month % 12) + 1, 1);
        return (zone?.PlaceOrAtChange(midnight, long.MinValue) ?? new(midnight, window.Start?.Offset)).Ticks;
    }

    private DateTime Local(long ticks) => Timestamp.At(ticks, zone, window.Start?.Offset).Clock;
}
