using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine;

/// <summary>A type that the format lets take a further form, which this version lacks and should not call a mistake.</summary>
internal sealed class UnsupportedFormType<T>(FieldType<T> type, string form, Func<JsonElement, bool> hasForm) : FieldType<T>
{
    public override T Read(JsonElement json) => hasForm(json) ? throw new FieldException($"{form} is not supported by this version") : type.Read(json);

    public override T ReadCell(TableCell cell) => type.ReadCell(cell);

    public override void Validate(T value) => type.Validate(value);

    public override void Write(Utf8JsonWriter writer, T value) => type.Write(writer, value);

    public override JsonObject Schema() => type.Schema();
}
