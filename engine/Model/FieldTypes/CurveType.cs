using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>A list of pairs of numbers, in rising order of the first.</summary>
/// <param name="second">The range of each pair's second number.</param>
/// <param name="words">How messages speak of the curve.</param>
/// <param name="join">Makes a point from its numbers.</param>
/// <param name="split">Gives a point's numbers.</param>
internal class CurveType<T>(
    NumberType second,
    (string Firsts, string FirstUnit, string SecondUnit, string Example) words,
    Func<double, double, T> join,
    Func<T, (double First, double Second)> split
) : FieldType<ImmutableArray<T>>
{
    private const int MostPoints = 200;

    private readonly ListType<T> points = new(
        new PointType(second, $"a pair of numbers, [{words.FirstUnit}, {words.SecondUnit}]", join, split)
    );

    public override ImmutableArray<T> Read(JsonElement json) =>
        points.Read(json) is { IsEmpty: false } read
            ? read
            : throw new FieldException($"has no points; give some, such as {words.Example}");

    public override void Validate(ImmutableArray<T> value)
    {
        points.Validate(value);
        if (value.Length > MostPoints)
        {
            throw new FieldException($"may have at most {MostPoints} points, but has {value.Length}");
        }

        for (int index = 1; index < value.Length; index++)
        {
            (double before, double now) = (split(value[index - 1]).First, split(value[index]).First);
            if (now <= before)
            {
                throw new FieldException(
                    $"its {words.Firsts} must rise from point to point, but {Wording.Number(now)} "
                        + $"{words.FirstUnit} follows {Wording.Number(before)}"
                );
            }
        }
    }

    public override bool AreSame(ImmutableArray<T> one, ImmutableArray<T> other) => points.AreSame(one, other);

    public override void Write(Utf8JsonWriter writer, ImmutableArray<T> value) => points.Write(writer, value);

    public override JsonObject Schema() => points.Schema();

    private sealed class PointType(
        NumberType second,
        string expected,
        Func<double, double, T> join,
        Func<T, (double First, double Second)> split
    ) : FieldType<T>
    {
        public override T Read(JsonElement json) =>
            json.ValueKind == JsonValueKind.Array && json.GetArrayLength() == 2
                ? join(FieldType.Number.Read(json[0]), FieldType.Number.Read(json[1]))
                : throw FieldException.Expected(expected, json);

        public override void Validate(T value)
        {
            FieldType.NotNegative.Validate(split(value).First);
            second.Validate(split(value).Second);
        }

        public override void Write(Utf8JsonWriter writer, T value) =>
            writer.WriteNumbersValue([split(value).First, split(value).Second]);

        public override JsonObject Schema() =>
            new()
            {
                ["type"] = "array",
                ["items"] = second.Schema(),
                ["minItems"] = 2,
                ["maxItems"] = 2,
            };
    }
}

/// <summary>Pairs of a power and what an hour at it takes.</summary>
internal sealed class FuelCurveType(NumberType perHour)
    : CurveType<FuelPoint>(
        perHour,
        ("powers", "kW", "per hour", "[[0, 4], [100, 30]]"),
        (kw, amount) => new(kw, amount),
        point => (point.Kw, point.PerHour)
    );

/// <summary>Pairs of an energy that a battery holds and the most power that it then takes.</summary>
internal sealed class ChargeCurveType()
    : CurveType<ChargePoint>(
        FieldType.NotNegative,
        ("energies", "kWh", "kW", "[[8, 5], [10, 1]]"),
        (kwh, kw) => new(kwh, kw),
        point => (point.Kwh, point.Kw)
    );
