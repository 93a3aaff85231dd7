using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Series;

namespace MicrogridEngine.Model;

/// <summary>
/// A <see cref="StepValue"/>: a number, a list of numbers, a reference to a column, or a time-of-use table.
/// </summary>
internal sealed class StepValueType(NumberType range) : FieldType<StepValue>
{
    private readonly ListType<double> entries = new(range);

    // Most cases have no table, and a short-lived process should not pay to describe one.
    private FieldTable<TimeOfUseTable> Table => field ??= TimeOfUseFields.Table(range);

    private static ChoiceType<SeriesKind> Kinds =>
        new(("mean", SeriesKind.Mean), ("energy", SeriesKind.Energy), ("total", SeriesKind.Total));

    private static ChoiceType<MissingValues> Remedies =>
        new(
            ("error", MissingValues.Error),
            ("zero", MissingValues.Zero),
            ("hold", MissingValues.Hold),
            ("interpolate", MissingValues.Interpolate)
        );

    private static FieldTable<ColumnReference> Reference { get; } =
        new FieldTable<ColumnReference>(new(new([]), null, 0))
            .Required(
                "series",
                new NamesType(),
                r => r.Source.Columns,
                (r, v) => r with { Source = r.Source with { Columns = v } },
                "A column of the series files, or a list of columns to sum."
            )
            .Optional(
                "kind",
                Kinds.OrNone(),
                r => r.Source.Kind,
                (r, v) => r with { Source = r.Source with { Kind = v } },
                "Whether the column holds means, energy per row, or a meter's total. "
                    + "With neither kind nor scale, its unit decides."
            )
            .Optional(
                "missing",
                Remedies,
                r => r.Source.Missing,
                (r, v) => r with { Source = r.Source with { Missing = v } },
                "What is done about a long gap."
            )
            .Optional(
                "scale",
                FieldType.Number.OrNone(),
                r => r.Scale,
                (r, v) => r with { Scale = v },
                "What the column is multiplied by."
            )
            .Optional(
                "offset",
                FieldType.Number,
                r => r.Offset,
                (r, v) => r with { Offset = v },
                "What is added after scaling."
            );

    public static JsonObject ReferenceSchema() => Reference.Schema();

    public override StepValue Read(JsonElement json)
    {
        switch (json.ValueKind)
        {
            case JsonValueKind.Number:
                return range.Read(json);
            case JsonValueKind.Array:
                return StepValue.Sharing(entries.Read(json));
            case JsonValueKind.Object
                when !json.TryGetProperty("series", out _)
                    && json.EnumerateObject().Any(property => Table.Has(property.Name)):
                TimeOfUseTable table = Table.Read(json);
                return StepValue.TimeOfUse(table.Default, table.Periods, table.Holidays);
            case JsonValueKind.Object:
                ColumnReference reference = Reference.Read(json);
                return StepValue.FromColumns(
                    reference.Source.Columns,
                    reference.Source.Kind,
                    reference.Source.Missing,
                    reference.Scale,
                    reference.Offset
                );
            default:
                throw FieldException.Expected(
                    "a number, a list of numbers, {\"series\": COLUMN} or a time-of-use table",
                    json
                );
        }
    }

    public override StepValue ReadCell(TableCell cell) =>
        cell.Text is ['{' or '[', ..] ? base.ReadCell(cell) : range.ReadCell(cell);

    /// <summary>Entries are left to the windows that use them, since those past the horizon are ignored.</summary>
    public override void Validate(StepValue value)
    {
        if (value.Source is not null)
        {
            Reference.Validate(new(value.Source, value.Source.HasScale ? value.Scale : null, value.Offset));
        }
        else if (value.Table is not null)
        {
            Table.Validate(value.Table);
        }
        else if (value.IsConstant)
        {
            range.Validate(value.Offset);
        }
    }

    public override void Write(Utf8JsonWriter writer, StepValue value)
    {
        if (value.Source is not null)
        {
            Reference.Write(writer, new(value.Source, value.Source.HasScale ? value.Scale : null, value.Offset));
        }
        else if (value.Table is not null)
        {
            Table.Write(writer, value.Table);
        }
        else if (value.IsConstant)
        {
            range.Write(writer, value.Offset);
        }
        else
        {
            entries.Write(writer, value.Entries);
        }
    }

    public override JsonObject Schema() =>
        new()
        {
            ["anyOf"] = new JsonArray(
                range.Schema(),
                entries.Schema(),
                SchemaParts.Reference("column"),
                SchemaParts.Reference("time_of_use")
            ),
        };

    private sealed record ColumnReference(SeriesSource Source, double? Scale, double Offset);
}
