using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>
/// Turns steps into times. Steps are equal in elapsed time, so it counts in ticks of UTC; in a case where no time has
/// an offset or a zone, it counts in ticks of the clock as written.
/// </summary>
internal sealed class SiteClock
{
    private readonly ClockZone? zone;
    private readonly Timestamp? origin;
    private readonly Timestamp? start;
    private readonly double stepTicks;
    private readonly string? file;

    /// <summary>
    /// Puts step 0 at <paramref name="requestedStart"/>, or else at the case's own start. The series are already in its
    /// zone.
    /// </summary>
    public SiteClock(MicrogridCase site, Timestamp? requestedStart)
    {
        zone = ClockZone.Find(site.TimeZone);
        stepTicks = site.StepMinutes * TimeSpan.TicksPerMinute;
        file = site.SourceFile;
        Timestamp? written = Place("start", site.Start),
            requested = Place("the start asked for", requestedStart);
        RequireOneKind([
            ("start", written),
            ("the start asked for", requested),
            .. site.Series.Tables.Select(table => (table.Label, (Timestamp?)table.TimeOf(table.First))),
        ]);

        Timestamp? latestFirstRow = site.Series.CommonStart();
        origin = written ?? latestFirstRow ?? requested;
        start = requested ?? origin;
        StartMinute = (start?.Ticks - origin?.Ticks ?? 0) / (double)TimeSpan.TicksPerMinute;
    }

    /// <summary>The minutes from the case's own start to step 0.</summary>
    public double StartMinute { get; }

    public double StepMinutes => stepTicks / TimeSpan.TicksPerMinute;

    /// <summary>
    /// The ticks at which a step begins. Far outside the calendar they stop growing, rather than overflow.
    /// </summary>
    public long TicksAt(long step) =>
        (start?.Ticks ?? 0) + (long)Math.Clamp(Math.Round(step * stepTicks), long.MinValue / 2, long.MaxValue / 2);

    public Timestamp? TimeAt(int step) =>
        start is null ? null
        : (ulong)TicksAt(step) <= (ulong)DateTime.MaxValue.Ticks ? Timestamp.At(TicksAt(step), zone, start.Value.Offset)
        : throw new FieldException("start", $"step {step} lies outside the years 1 to 9999").InFile(file);

    /// <summary>The time on the site's own clock at some ticks.</summary>
    public Timestamp LocalTime(long ticks) => Timestamp.At(ticks, zone, (origin ?? start)?.Offset);

    /// <summary>
    /// The ticks at which the clocks next change, or <paramref name="limit"/> if that is sooner. It may lie up to a day
    /// ahead.
    /// </summary>
    public long SteadyUntil(long ticks, long limit)
    {
        TimeSpan? offset = LocalTime(ticks).Offset;
        if (LocalTime(limit - 1).Offset == offset)
        {
            return limit;
        }

        while (limit - ticks > 1)
        {
            long middle = ticks + ((limit - ticks) / 2);
            (ticks, limit) = LocalTime(middle).Offset == offset ? (middle, limit) : (ticks, middle);
        }

        return limit;
    }

    /// <summary>
    /// The minutes from the case's start to the two ends of a stay or a window, either of which may be a clock time.
    /// </summary>
    public (double From, double To) Minutes(Moment from, Moment to)
    {
        // Times of day fall on the day of the start, or on the next if they would both be past.
        (double first, double last) = MinutesOnDay(from, to, 0);
        return from.Clock is { IsTimeOfDay: true } && last <= 0 ? MinutesOnDay(from, to, 1) : (first, last);
    }

    /// <summary>The same, for one that begins so many days after the date of the case's start.</summary>
    public (double From, double To) MinutesOnDay(Moment from, Moment to, int day)
    {
        double begins = MinutesTo(from, earliest: null, day);
        return (begins, MinutesTo(to, begins, day: 0));
    }

    /// <summary>The local date some minutes after the case's start, for a field that needs one.</summary>
    public DateOnly DateAt(string field, double minutes) =>
        DateOnly.FromDateTime(LocalTime(TicksAfter(OriginFor(field), minutes)).Clock);

    /// <summary>
    /// A time on this clock. Of one that the clocks repeat, it is the first that is not before
    /// <paramref name="earliestTicks"/>.
    /// </summary>
    public Timestamp Locate(string field, Timestamp time, long earliestTicks = long.MinValue + 1)
    {
        Timestamp placed = Place(field, time, earliestTicks - 1)!.Value;
        RequireOneKind([("the case's start", origin), (field, placed)]);
        return placed;
    }

    /// <summary>The number of whole steps from step 0 that end by some ticks.</summary>
    public int StepsBefore(long ticks)
    {
        long steps = (long)Math.Round((ticks - TicksAt(0)) / stepTicks);
        return (int)Math.Clamp(TicksAt(steps) <= ticks ? steps : steps - 1, 0, int.MaxValue - 1);
    }

    private static long TicksAfter(Timestamp time, double minutes) =>
        time.Ticks + (long)Math.Clamp(minutes * TimeSpan.TicksPerMinute, long.MinValue / 2, long.MaxValue / 2);

    private Timestamp OriginFor(string field) =>
        origin ?? throw new FieldException(field, "is a clock time, so the case needs a start");

    private static void RequireOneKind((string Source, Timestamp? Time)[] times)
    {
        string? with = Array.Find(times, entry => entry.Time is { Offset: not null }).Source;
        string? without = Array.Find(times, entry => entry.Time is { Offset: null }).Source;
        if (with is not null && without is not null)
        {
            throw new FieldException(
                "time_zone",
                $"is needed, since {with} has an offset from UTC and {without} has none; "
                    + "set it, or give every time an offset"
            );
        }
    }

    /// <summary>
    /// A time of day, or a time that the clocks repeat, is the first such that is not before
    /// <paramref name="earliest"/>.
    /// </summary>
    private double MinutesTo(Moment moment, double? earliest, int day)
    {
        if (moment.Clock is not { Time: var time } clock)
        {
            return moment.Minute;
        }

        Timestamp zero = OriginFor(moment.Field);
        long least = TicksAfter(zero, earliest ?? 0);
        if (clock.IsTimeOfDay)
        {
            DateTime from = Timestamp.At(least, zone, zero.Offset).Clock;
            long days = day + (earliest is not null && time.Clock.TimeOfDay <= from.TimeOfDay ? 1 : 0);
            time = Timestamp.At(
                from.Date.Ticks + time.Clock.Ticks + (days * TimeSpan.TicksPerDay),
                zone: null,
                offset: null
            ) with
            {
                Offset = zone is null ? zero.Offset : null,
            };
        }

        time =
            time.Offset is null && zone is not null
                ? zone.PlaceOrAtChange(time.Clock, earliest is null ? long.MinValue : least - 1)
                : time;
        return time.Offset.HasValue == zero.Offset.HasValue
            ? (time.Ticks - zero.Ticks) / (double)TimeSpan.TicksPerMinute
            : throw new FieldException(
                moment.Field,
                $"is {time} and the case starts at {zero}, one with an offset from UTC and one without; "
                    + "set the case's time_zone"
            );
    }

    private Timestamp? Place(string field, Timestamp? time, long afterTicks = long.MinValue) =>
        time switch
        {
            { IsValid: false } => throw new FieldException(field, "has an offset from UTC that no clock has"),
            { Offset: null, Clock: var clock } when zone is not null => zone.Place(clock, afterTicks)
                ?? throw new FieldException(field, $"{time} does not exist in {zone.Id}, where the clocks skip it"),
            _ => time,
        };
}
