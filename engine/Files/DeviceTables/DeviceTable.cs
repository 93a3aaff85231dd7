using System.Text.Json;
using MicrogridEngine.Fields;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine.Files;

/// <summary>What a case says of a table that stands in for a list of devices.</summary>
internal sealed record DeviceTable(string Path)
{
    public JsonElement? Columns { get; init; }

    public JsonElement? Defaults { get; init; }

    public string? TimeZone { get; init; }

    public double ShiftDays { get; init; }

    public bool? DayFirst { get; init; }

    public string? DecimalMark { get; init; }

    public static FieldTable<DeviceTable> Fields { get; } =
        new FieldTable<DeviceTable>(new(""))
            .Required(
                "table",
                Name,
                t => t.Path,
                (t, v) => t with { Path = v },
                "A CSV, xlsx or Parquet file with a row per device, relative to the case."
            )
            .Optional(
                "columns",
                new OpenObjectType().OrNone(),
                t => t.Columns,
                (t, v) => t with { Columns = v },
                "By field, the column that holds it, where their names differ."
            )
            .Optional(
                "defaults",
                new OpenObjectType().OrNone(),
                t => t.Defaults,
                (t, v) => t with { Defaults = v },
                "By field, the value where a row has none."
            )
            .Optional(
                "time_zone",
                Zone.OrAbsent(),
                t => t.TimeZone,
                (t, v) => t with { TimeZone = v },
                "The IANA name of the zone for its times without an offset; by default the case's."
            )
            .Optional(
                "shift_days",
                new NumberType(-1e6, 1e6),
                t => t.ShiftDays,
                (t, v) => t with { ShiftDays = v },
                "The days by which its dates are moved later."
            )
            .Optional(
                "day_first",
                Flag.OrNone(),
                t => t.DayFirst,
                (t, v) => t with { DayFirst = v },
                "Whether 01/02/2024 is the first of February."
            )
            .Optional(
                "decimal",
                FieldType.DecimalMark.OrAbsent(),
                t => t.DecimalMark,
                (t, v) => t with { DecimalMark = v },
                "The decimal mark."
            );
}
