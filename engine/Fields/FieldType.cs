using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>
/// How one type of field is read, validated, written and described to editors. Faults are
/// <see cref="FieldException"/>s.
/// </summary>
internal abstract class FieldType<T>
{
    /// <summary>
    /// Reads the JSON's shape. Rules on what it holds belong in <see cref="Validate"/>, which also sees cases built in
    /// code.
    /// </summary>
    public abstract T Read(JsonElement json);

    /// <summary>
    /// Reads a cell of a device table that is not empty. A type with no plainer spelling is written there in JSON.
    /// </summary>
    public virtual T ReadCell(TableCell cell)
    {
        try
        {
            return JsonInput.Parse(cell.Text.ToString(), Read);
        }
        catch (InputException error)
        {
            throw new FieldException(error.Message.TrimEnd('.'));
        }
    }

    public abstract void Validate(T value);

    /// <summary>Whether two values are equal. A field that equals its default is not written.</summary>
    public virtual bool AreSame(T one, T other) => EqualityComparer<T>.Default.Equals(one, other);

    public abstract void Write(Utf8JsonWriter writer, T value);

    public abstract JsonObject Schema();
}

/// <summary>The types of which the tables of fields are made.</summary>
internal static class FieldType
{
    public static NumberType Number { get; } = new(-Sizes.LargestNumber);

    public static NumberType NotNegative { get; } = new(0);

    public static NumberType Positive { get; } = new(0) { LeastIsExcluded = true };

    public static FieldType<bool> Flag { get; } = new FlagType();

    public static FieldType<string> Name { get; } = new TextType(mayBeBlank: false);

    public static FieldType<string> Text { get; } = new TextType(mayBeBlank: true);

    public static FieldType<string> Zone { get; } = new ZoneType();

    public static FieldType<string> DecimalMark { get; } = new DecimalMarkType();

    public static FieldType<T?> OrNone<T>(this FieldType<T> type)
        where T : struct => new NullableValueType<T>(type);

    public static FieldType<T?> OrAbsent<T>(this FieldType<T> type)
        where T : class => new NullableReferenceType<T>(type);

    public static FieldType<ImmutableArray<T>> List<T>(this FieldType<T> type) => new ListType<T>(type);

    /// <summary>Rejects a minimum above its maximum.</summary>
    public static void RequireOrder(string leastField, double least, string mostField, double most, int? step = null)
    {
        if (least > most)
        {
            throw new FieldException(
                leastField,
                $"{Wording.Number(least)} is above {mostField}, which is {Wording.Number(most)}"
            )
            {
                Step = step,
            };
        }
    }
}
