using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>A finite number within a range.</summary>
internal sealed class NumberType(double least, double most = Sizes.LargestNumber) : FieldType<double>
{
    public bool LeastIsExcluded { get; init; }

    public override double Read(JsonElement json) =>
        json.ValueKind != JsonValueKind.Number ? throw FieldException.Expected("a number", json)
        : json.TryGetDouble(out double value) && double.IsFinite(value) ? value
        : throw new FieldException($"{Wording.Excerpt(json.GetRawText())} is too large a number");

    public override double ReadCell(TableCell cell) => cell.ToNumber();

    public override void Validate(double value)
    {
        if (!Admits(value))
        {
            throw new FieldException(Fault(value));
        }
    }

    public override void Write(Utf8JsonWriter writer, double value) => writer.WriteNumberValue(value);

    public override JsonObject Schema()
    {
        JsonObject schema = new() { ["type"] = "number" };
        if (least > -Sizes.LargestNumber)
        {
            schema[LeastIsExcluded ? "exclusiveMinimum" : "minimum"] = least;
        }

        if (most < Sizes.LargestNumber)
        {
            schema["maximum"] = most;
        }

        return schema;
    }

    public bool Admits(double value) => (LeastIsExcluded ? value > least : value >= least) && value <= most;

    /// <summary>Says why a value that is not admitted is wrong.</summary>
    public string Fault(double value)
    {
        string rule =
            !double.IsFinite(value) ? "be a finite number"
            : value > most ? $"be at most {Wording.Number(most)}"
            : LeastIsExcluded ? $"be above {Wording.Number(least)}"
            : least == 0 ? "not be negative"
            : $"be at least {Wording.Number(least)}";
        return $"must {rule}, but is {Wording.Number(value)}";
    }
}
