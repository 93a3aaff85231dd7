using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>
/// Tells in which local day or month each step of a window begins. A case with no start begins at midnight, and has
/// months of 30 days.
/// </summary>
internal sealed class RuleCalendar(MicrogridCase window, RulePeriod per)
{
    // A step is rounded to ticks, so one that begins this near a midnight begins at it.
    private const long Sliver = TimeSpan.TicksPerMillisecond;
    private const int PlainMonthDays = 30;

    private readonly ClockZone? zone = window.Start is null ? null : ClockZone.Find(window.TimeZone);
    private readonly BillingClock clock = new(window);

    /// <summary>The number of a step's day or month. It rises with time, and is the same in every window.</summary>
    public long PeriodAt(int step)
    {
        long ticks = Math.Min(clock.Begins(step) + Sliver, DateTime.MaxValue.Ticks - TimeSpan.TicksPerDay);
        DateTime local = Timestamp.At(ticks, zone, window.Start?.Offset).Clock;
        long day = local.Ticks / TimeSpan.TicksPerDay;
        return per == RulePeriod.Day ? day
            : window.Start is null ? day / PlainMonthDays
            : (12L * local.Year) + local.Month;
    }

    /// <summary>The first step of the next day or month, which may lie past the window.</summary>
    public int EndOfPeriod(int step)
    {
        long period = PeriodAt(step);
        int within = step,
            past = step + window.StepsCovering((per == RulePeriod.Day ? 2 : 33) * TimeSpan.MinutesPerDay);
        while (past - within > 1)
        {
            int middle = within + ((past - within) / 2);
            (within, past) = PeriodAt(middle) == period ? (middle, past) : (within, middle);
        }

        return past;
    }
}
