using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>The days on which a device recurs: a list as in a time-of-use table, or <c>"all"</c>.</summary>
internal sealed class DaysType : FieldType<ImmutableArray<DayKind>>
{
    private const string All = "all";

    private readonly FieldType<ImmutableArray<DayKind>> list = TimeOfUseFields.Day.List();

    public static ImmutableArray<DayKind> Every { get; } = [.. Enum.GetValues<DayKind>()];

    public override ImmutableArray<DayKind> Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Array ? list.Read(json)
        : json.ValueKind == JsonValueKind.String && json.ValueEquals(All) ? Every
        : throw FieldException.Expected("\"all\", or a list such as [\"mon\", \"tue\"]", json);

    public override ImmutableArray<DayKind> ReadCell(TableCell cell) =>
        cell.Text.Equals(All, StringComparison.OrdinalIgnoreCase) ? Every
        : cell.Text is ['[', ..] ? base.ReadCell(cell)
        :
        [
            .. cell
                .Text.ToString()
                .Split([' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries)
                .Select(word => TimeOfUseFields.Day.Named(word) ?? throw cell.Expected("all, or days such as mon tue")),
        ];

    public override void Validate(ImmutableArray<DayKind> value) =>
        list.Validate(
            value is { IsDefault: false, IsEmpty: true } ? throw new FieldException("must name a day") : value
        );

    public override void Write(Utf8JsonWriter writer, ImmutableArray<DayKind> value)
    {
        if (value == Every)
        {
            writer.WriteStringValue(All);
        }
        else
        {
            list.Write(writer, value);
        }
    }

    public override JsonObject Schema() => SchemaParts.AnyOf(new JsonObject { ["const"] = All }, list.Schema());
}
