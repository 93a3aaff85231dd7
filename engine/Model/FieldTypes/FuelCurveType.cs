using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>A list of pairs, each a power and what an hour at it takes, in rising order of power.</summary>
internal sealed class FuelCurveType(NumberType perHour) : FieldType<ImmutableArray<FuelPoint>>
{
    private const int MostPoints = 200;

    private readonly ListType<FuelPoint> points = new(new PointType(perHour));

    public override ImmutableArray<FuelPoint> Read(JsonElement json) =>
        points.Read(json) is { IsEmpty: false } read
            ? read
            : throw new FieldException("has no points; give some, such as [[0, 4], [100, 30]]");

    public override void Validate(ImmutableArray<FuelPoint> value)
    {
        points.Validate(value);
        if (value.Length > MostPoints)
        {
            throw new FieldException($"may have at most {MostPoints} points, but has {value.Length}");
        }

        for (int index = 1; index < value.Length; index++)
        {
            if (value[index].Kw <= value[index - 1].Kw)
            {
                throw new FieldException(
                    $"its powers must rise from point to point, but {Wording.Number(value[index].Kw)} "
                        + $"kW follows {Wording.Number(value[index - 1].Kw)}"
                );
            }
        }
    }

    public override bool AreSame(ImmutableArray<FuelPoint> one, ImmutableArray<FuelPoint> other) =>
        points.AreSame(one, other);

    public override void Write(Utf8JsonWriter writer, ImmutableArray<FuelPoint> value) => points.Write(writer, value);

    public override JsonObject Schema() => points.Schema();

    private sealed class PointType(NumberType perHour) : FieldType<FuelPoint>
    {
        public override FuelPoint Read(JsonElement json) =>
            json.ValueKind == JsonValueKind.Array && json.GetArrayLength() == 2
                ? new(FieldType.Number.Read(json[0]), FieldType.Number.Read(json[1]))
                : throw FieldException.Expected("a pair of numbers, [kW, per hour]", json);

        public override void Validate(FuelPoint value)
        {
            FieldType.NotNegative.Validate(value.Kw);
            perHour.Validate(value.PerHour);
        }

        public override void Write(Utf8JsonWriter writer, FuelPoint value) =>
            writer.WriteNumbersValue([value.Kw, value.PerHour]);

        public override JsonObject Schema() =>
            new()
            {
                ["type"] = "array",
                ["items"] = perHour.Schema(),
                ["minItems"] = 2,
                ["maxItems"] = 2,
            };
    }
}
