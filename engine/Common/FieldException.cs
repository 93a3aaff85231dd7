using System.Text.Json;

namespace MicrogridEngine.Common;

/// <summary>
/// A fault in one field. Each enclosing object or list adds its part of the path as the exception passes, so that
/// valid input pays nothing for its locations. It becomes an <see cref="InputException"/> before a caller sees it.
/// </summary>
internal sealed class FieldException(string cause) : Exception(cause)
{
    public FieldException(string field, string cause)
        : this(cause) => Path = field;

    /// <summary>Where the fault is, such as <c>generators["diesel"].p_max_kw</c>.</summary>
    public string Path { get; private set; } = "";

    /// <summary>The step of a window in which the fault lies, if it lies in one.</summary>
    public int? Step { get; init; }

    /// <summary>The fault of finding <paramref name="json"/> where something else belongs.</summary>
    public static FieldException Expected(string what, JsonElement json) =>
        new(
            $"expected {what}, but found "
                + json.ValueKind switch
                {
                    JsonValueKind.Object => "an object",
                    JsonValueKind.Array => "a list",
                    JsonValueKind.String => $"the text {Wording.Excerpt(json.GetRawText())}",
                    _ => Wording.Excerpt(json.GetRawText()),
                }
        );

    /// <summary>
    /// Puts the name of an enclosing field before the path, and returns this fault to be thrown again.
    /// </summary>
    public FieldException Within(string field)
    {
        Path = Path.Length == 0 || Path[0] == '[' ? field + Path : $"{field}.{Path}";
        return this;
    }

    /// <summary>Like <see cref="Within"/>, for an entry of a list. It is located by its name if it has one.</summary>
    public FieldException WithinEntry(int index, string? name = null) =>
        Within(string.IsNullOrWhiteSpace(name) ? $"[{index}]" : $"[\"{Wording.Excerpt(name)}\"]");

    public InputException InFile(string? file, string when = "") =>
        new($"{(file is null ? "" : file + ": ")}{(Path.Length == 0 ? "" : Path + when + ": ")}{Message}.");
}
