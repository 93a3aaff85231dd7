using NodaTime;

namespace MicrogridEngine.Common;

/// <summary>A time zone. Its rules are those that NodaTime carries, so they are the same on every machine.</summary>
internal sealed class ClockZone
{
    private readonly DateTimeZone rules;

    private ClockZone(DateTimeZone rules) => this.rules = rules;

    public string Id => rules.Id;

    /// <summary>
    /// The winter offset under the latest rules. The database's own standard offset is not used, since for Ireland that
    /// is the summer one.
    /// </summary>
    public TimeSpan StandardOffset =>
        new(Math.Min(OffsetAt(new DateTime(2030, 1, 1).Ticks).Ticks, OffsetAt(new DateTime(2030, 7, 1).Ticks).Ticks));

    /// <summary>The zone with an IANA name, in any letter case, or null if there is none.</summary>
    public static ClockZone? Named(string name)
    {
        IDateTimeZoneProvider zones = DateTimeZoneProviders.Tzdb;
        DateTimeZone? rules = zones.GetZoneOrNull(name)
            ?? zones.GetZoneOrNull(
                zones.Ids.FirstOrDefault(id => id.Equals(name, StringComparison.OrdinalIgnoreCase)) ?? name
            );
        return rules is null ? null : new(rules);
    }

    /// <summary>The zone that a <c>time_zone</c> field names, or null if the field is absent.</summary>
    public static ClockZone? Find(string? name) =>
        name is null ? null : Named(name) ?? throw new FieldException("time_zone", Unknown(name));

    public static string Unknown(string name) =>
        $"{Wording.Quoted(name)} is not a time zone; use an IANA name such as Europe/Berlin or UTC";

    public TimeSpan OffsetAt(long utcTicks) => InWholeMinutes(rules.GetUtcOffset(InstantAt(utcTicks)));

    /// <summary>
    /// A clock time with the offset that it has in this zone, or null if the clocks skip it. Of a time that comes
    /// twice, it is the first that is later than <paramref name="afterTicks"/>.
    /// </summary>
    public Timestamp? Place(DateTime clock, long afterTicks = long.MinValue)
    {
        if (rules.MapLocal(LocalDateTime.FromDateTime(clock)) is not { Count: > 0 } found)
        {
            return null;
        }

        Timestamp first = new(
            DateTime.SpecifyKind(clock, DateTimeKind.Unspecified),
            InWholeMinutes(found.EarlyInterval.WallOffset)
        );
        return first.Ticks > afterTicks ? first : first with { Offset = InWholeMinutes(found.LateInterval.WallOffset) };
    }

    /// <summary>
    /// Like <see cref="Place"/>, but a time that the clocks skip becomes the moment at which they change, which keeps
    /// times in order.
    /// </summary>
    public Timestamp PlaceOrAtChange(DateTime clock, long afterTicks)
    {
        Timestamp? time;
        while ((time = Place(clock, afterTicks)) is null)
        {
            clock = new DateTime(clock.Ticks - (clock.Ticks % TimeSpan.TicksPerMinute)).AddMinutes(1);
        }

        return time.Value;
    }

    /// <summary>The ticks of UTC at which the clocks change within a period.</summary>
    public IEnumerable<long> Changes(long fromTicks, long toTicks) =>
        rules
            .GetZoneIntervals(InstantAt(fromTicks), InstantAt(toTicks))
            .Skip(1)
            .Select(interval => interval.Start.ToDateTimeUtc().Ticks);

    private static Instant InstantAt(long utcTicks) =>
        Instant.FromUnixTimeTicks(Math.Clamp(utcTicks, 0, DateTime.MaxValue.Ticks) - DateTime.UnixEpoch.Ticks);

    /// <summary>
    /// Cuts an offset to what ISO 8601 can write. Local times from before there were zones have odd seconds.
    /// </summary>
    private static TimeSpan InWholeMinutes(Offset offset) =>
        TimeSpan.FromMinutes(Math.Clamp(offset.Seconds / 60, -14 * 60, 14 * 60));
}
