using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>An object of at least one number, under names of the user's choosing.</summary>
internal sealed class NumberMapType(FieldType<string> names, NumberType numbers) : MapType<double>(numbers)
{
    /// <summary>A table gives each name and then its number, as in <c>electricity 0.35 heat 0.5</c>.</summary>
    public override IReadOnlyDictionary<string, double> ReadCell(TableCell cell)
    {
        if (cell.Text is ['{', ..])
        {
            return base.ReadCell(cell);
        }

        Dictionary<string, double> map = [];
        string? name = null;
        foreach (TableCell word in cell.Words(", ", ";", ":", "="))
        {
            if (name is not null)
            {
                Add(map, name, Entry.ReadCell(word));
            }

            name = name is null ? word.Text.ToString() : null;
        }

        return name is null ? map : throw new FieldException($"{Wording.Quoted(name)} must be followed by a number");
    }

    public override void Validate(IReadOnlyDictionary<string, double> value)
    {
        foreach (string name in value?.Count > 0 ? value.Keys : throw new FieldException("must not be empty"))
        {
            Within(name, () => names.Validate(name));
        }

        base.Validate(value);
    }

    public override JsonObject Schema()
    {
        JsonObject schema = base.Schema();
        schema.Insert(1, "minProperties", 1);
        return schema;
    }
}
