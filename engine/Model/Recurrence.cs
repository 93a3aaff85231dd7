using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>
/// The calendar of a stay or a window that recurs at two times of day. In a window, such a device stands at its first
/// occasion that is not over, and this gives the later ones.
/// </summary>
/// <param name="Usual">The device as each occasion finds it.</param>
/// <param name="Clock">The case's clock.</param>
/// <param name="From">The time of day at which an occasion begins.</param>
/// <param name="To">The time of day at which it ends.</param>
/// <param name="Days">The days on which one begins.</param>
/// <param name="Holidays">The dates that count as holidays, and as no other day.</param>
internal sealed record Recurrence(
    Device Usual,
    SiteClock Clock,
    Moment From,
    Moment To,
    ImmutableArray<DayKind> Days,
    ImmutableArray<DateOnly> Holidays
)
{
    // A step belongs to one occasion alone, so a longer one could leave an occasion with none.
    private const double LongestStepMinutes = 720;

    /// <summary>
    /// The number of the date on which the device's own occasion begins. It is null if a measurement has given that.
    /// </summary>
    public int? Day { get; init; }

    /// <summary>The minutes from the case's start to where the device's minutes count from.</summary>
    private double ElapsedMinutes { get; init; }

    /// <summary>Adds the fields that make a device recur.</summary>
    public static FieldTable<T> AddFields<T>(
        FieldTable<T> table,
        Func<T, (ImmutableArray<DayKind>? Days, ImmutableArray<DateOnly> Holidays)> get,
        Func<T, ImmutableArray<DayKind>?, ImmutableArray<DateOnly>, T> set
    )
        where T : Device =>
        table
            .Optional(
                "days",
                new DaysType().OrNone(),
                d => get(d).Days,
                (d, v) => set(d, v, get(d).Holidays),
                "With times of day, it recurs on these days, or on 'all'. By default it happens once."
            )
            .Optional(
                "holidays",
                TimeOfUseFields.Dates,
                d => get(d).Holidays,
                (d, v) => set(d, get(d).Days, v),
                "The dates that count as the day 'holiday', and as no other."
            );

    /// <exception cref="FieldException">The fields do not make a calendar.</exception>
    public static void Validate(
        ImmutableArray<DayKind>? days,
        ImmutableArray<DateOnly> holidays,
        Moment from,
        Moment to
    )
    {
        if (days is null && !holidays.IsEmpty)
        {
            throw new FieldException("holidays", "has no use without days");
        }

        if (days is not null && (from.Clock?.IsTimeOfDay, to.Clock?.IsTimeOfDay) is not (true, true))
        {
            throw new FieldException("days", $"needs {from.Field} and {to.Field} as times of day, such as \"18:00\"");
        }

        if (holidays.IsEmpty && days?.All(day => day == DayKind.Holiday) is true)
        {
            throw new FieldException("days", "names only holiday, but there are no holidays");
        }
    }

    /// <exception cref="FieldException">The steps are too long to tell one day's occasion from the next.</exception>
    public static void ValidateStep(MicrogridCase site)
    {
        if (site.StepMinutes > LongestStepMinutes)
        {
            throw new FieldException("days", $"needs steps of at most {LongestStepMinutes} minutes");
        }
    }

    /// <summary>Whether what a control step has carried for some day belongs to the device's own occasion.</summary>
    public bool Owns(int? day) => day is null || Day is null || day == Day;

    /// <summary>The first occasion that is not over some minutes later, with its minutes counted from then.</summary>
    public Occasion CountedFrom(double minutes)
    {
        Recurrence later = this with { ElapsedMinutes = ElapsedMinutes + minutes };
        return later.Since(later.Yesterday(), double.NegativeInfinity).FirstOrDefault(occasion => occasion.To > 0)
            ?? new(later with { Day = DateOnly.MaxValue.DayNumber }, 0, 0);
    }

    /// <summary>The occasions that follow the device's own, given when that ends.</summary>
    public IEnumerable<Occasion> After(double minute) =>
        Day is { } own
            ? Since(own + 1, minute)
            : Since(Yesterday(), double.NegativeInfinity)
                .Where(occasion => occasion.From >= minute && occasion.To > 0)
                .Select(occasion => occasion with { From = Math.Max(occasion.From, EndOfStep(minute)) });

    private int Yesterday() => Math.Max(0, Clock.DateAt(From.Field, ElapsedMinutes).DayNumber - 1);

    private double EndOfStep(double minute) => Math.Ceiling((minute / Clock.StepMinutes) - 1e-9) * Clock.StepMinutes;

    /// <summary>
    /// An occasion that would begin in the step in which the one before it ends begins after that step.
    /// </summary>
    private IEnumerable<Occasion> Since(int firstDay, double endBefore)
    {
        int origin = Clock.DateAt(From.Field, 0).DayNumber,
            last = DateOnly.MaxValue.DayNumber - 2;
        foreach (
            int day in Days.All(day => day == DayKind.Holiday)
                ? Holidays.Select(date => date.DayNumber).Where(day => day >= firstDay).Distinct().Order()
                : Enumerable.Range(firstDay, Math.Max(0, last - firstDay))
        )
        {
            var date = DateOnly.FromDayNumber(day);
            if (Days.Contains(Holidays.Contains(date) ? DayKind.Holiday : (DayKind)date.DayOfWeek))
            {
                (double from, double to) = Clock.MinutesOnDay(From, To, day - origin);
                (from, to) = (from - ElapsedMinutes, to - ElapsedMinutes);
                yield return new(this with { Day = day }, Math.Clamp(EndOfStep(endBefore), from, to), to);
                endBefore = to;
            }
        }
    }
}

/// <summary>One day's stay or window in minutes, with the calendar as it stands then.</summary>
internal sealed record Occasion(Recurrence Recurrence, double From, double To);
