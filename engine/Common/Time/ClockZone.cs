using NodaTime;
using NodaTime.TimeZones;

namespace MicrogridEngine;

/// <summary>A time zone. Its rules are those that NodaTime carries, so they are the same on every machine.</summary>
internal sealed class ClockZone
{
    private readonly DateTimeZone rules;

    private ClockZone(DateTimeZone rules) => this.rules = rules;

    public string Id => rules.Id;

    /// <summary>The winter offset under the latest rules. The database's own calls Ireland's summer standard.</summary>
    public TimeSpan StandardOffset =>
        new(Math.Min(OffsetAt(new DateTime(2030, 1, 1).Ticks).Ticks, OffsetAt(new DateTime(2030, 7, 1).Ticks).Ticks));

    /// <summary>The zone with an IANA name, in any letter case, or null if there is none.</summary>
    public static ClockZone? Named(string name)
    {
        IDateTimeZoneProvider zones = DateTimeZoneProviders.Tzdb;
        DateTimeZone? rules = zones.GetZoneOrNull(name) ?? zones.GetZoneOrNull(
            zones.Ids.FirstOrDefault(id => id.Equals(name, StringComparison.OrdinalIgnoreCase)) ?? name);
        return rules is null ? null : new(rules);
    }

    public TimeSpan OffsetAt(long utcTicks) => InWholeMinutes(rules.GetUtcOffset(InstantAt(utcTicks)));

    /// <summary>The offsets of a clock time's first and last occurrence, or null if the clocks skip it.</summary>
    public (TimeSpan First, TimeSpan Last)? OffsetsOf(DateTime clock) =>
        rules.MapLocal(LocalDateTime.FromDateTime(clock)) is { Count: > 0 } found
            ? (InWholeMinutes(found.EarlyInterval.WallOffset), InWholeMinutes(found.LateInterval.WallOffset))
            : null;

    /// <summary>The ticks of UTC at which the clocks change within a period.</summary>
    public IEnumerable<long> Changes(long fromTicks, long toTicks)
    {
        foreach (ZoneInterval interval in rules.GetZoneIntervals(InstantAt(fromTicks), InstantAt(toTicks)).Skip(1))
        {
            yield return interval.Start.ToDateTimeUtc().Ticks;
        }
    }

    private static Instant InstantAt(long utcTicks) =>
        Instant.FromUnixTimeTicks(Math.Clamp(utcTicks, 0, DateTime.MaxValue.Ticks) - DateTime.UnixEpoch.Ticks);

    /// <summary>Before there were zones, towns had offsets that ISO 8601 cannot write.</summary>
    private static TimeSpan InWholeMinutes(Offset offset) =>
        TimeSpan.FromMinutes(Math.Clamp(offset.Seconds / 60, -14 * 60, 14 * 60));
}
