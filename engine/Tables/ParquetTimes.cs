using System.Text.Json.Nodes;
using Apache.Arrow.Ipc;
using NodaTime;
using NodaTime.Text;
using Parquet.Meta;
using Parquet.Schema;
using ArrowTimestamp = Apache.Arrow.Types.TimestampType;

namespace MicrogridEngine.Tables;

/// <summary>What the times in a Parquet file's columns mean.</summary>
/// <param name="metadata">The file's own notes. The format has no zones, so Arrow and pandas put them there.</param>
internal sealed class ParquetTimes(IReadOnlyDictionary<string, string> metadata)
{
    private Dictionary<string, string?> Zones => field ??= ReadZones();

    /// <summary>The time that each whole number in a column stands for, or null if it holds no such counts.</summary>
    public static Func<long, DateTime>? Counts(SchemaElement column) =>
        column switch
        {
            { LogicalType.TIMESTAMP.Unit.NANOS: not null } => count => DateTime.UnixEpoch.AddTicks(count / 100),
            { LogicalType.TIMESTAMP.Unit.MICROS: not null } or { ConvertedType: ConvertedType.TIMESTAMP_MICROS } =>
                Every(TimeSpan.TicksPerMicrosecond),
            { LogicalType.TIMESTAMP.Unit.MILLIS: not null } or { ConvertedType: ConvertedType.TIMESTAMP_MILLIS } =>
                Every(TimeSpan.TicksPerMillisecond),
            { LogicalType.DATE: not null } or { ConvertedType: ConvertedType.DATE } => Every(TimeSpan.TicksPerDay),
            _ => null,
        };

    /// <summary>
    /// Returns the function that gives a column's time its zone: none, UTC, or the zone that the writer noted.
    /// </summary>
    public Func<DateTime, object> Placing(DataField field)
    {
        bool isDescribed = Zones.TryGetValue(field.Name, out string? name);

        // The older kinds of timestamp are UTC by definition, unless their writer says that they had no zone.
        bool isUtc = field.SchemaElement switch
        {
            { LogicalType.TIMESTAMP: { } timestamp } => timestamp.IsAdjustedToUTC,
            { ConvertedType: ConvertedType.TIMESTAMP_MILLIS or ConvertedType.TIMESTAMP_MICROS }
            or { Type: Parquet.Meta.Type.INT96 } => !isDescribed || name is not null,
            _ => false,
        };
        if (isUtc && name is not null && FindZone(name) is { } zone)
        {
            return time =>
                time.Year is 1 or 9999
                    ? (object)time
                    : Instant
                        .FromDateTimeUtc(DateTime.SpecifyKind(time, DateTimeKind.Utc))
                        .InZone(zone)
                        .ToDateTimeOffset();
        }

        return time => DateTime.SpecifyKind(time, isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified);
    }

    /// <summary>Databases write the largest count for "never". It becomes the calendar's end.</summary>
    private static Func<long, DateTime> Every(long ticks) =>
        count => new DateTime(
            (long)Int128.Clamp(DateTime.UnixEpoch.Ticks + ((Int128)count * ticks), 0, DateTime.MaxValue.Ticks)
        );

    private static DateTimeZone? FindZone(string name) =>
        OffsetPattern.GeneralInvariant.Parse(name) is { Success: true } offset
            ? DateTimeZone.ForOffset(offset.Value)
            : DateTimeZoneProviders.Tzdb.GetZoneOrNull(name);

    /// <summary>By column, the name of its zone, or null where the writer says that it has none.</summary>
    private Dictionary<string, string?> ReadZones()
    {
        Dictionary<string, string?> found = [];
        if (metadata.TryGetValue("ARROW:schema", out string? schema))
        {
            using ArrowStreamReader arrow = new(Convert.FromBase64String(schema));
            foreach (Apache.Arrow.Field field in arrow.Schema.FieldsList)
            {
                found[field.Name] = field.DataType is ArrowTimestamp { Timezone: { Length: > 0 } zone } ? zone : null;
            }
        }
        else if (metadata.TryGetValue("pandas", out string? frame))
        {
            foreach (JsonNode? column in JsonNode.Parse(frame)?["columns"]?.AsArray() ?? [])
            {
                found[$"{column?["field_name"] ?? column?["name"]}"] = column?["metadata"]?["timezone"]?.ToString();
            }
        }

        return found;
    }
}
