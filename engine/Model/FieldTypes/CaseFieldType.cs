using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>The field types that only a case has. The general ones are in <see cref="FieldType"/>.</summary>
internal static class CaseFieldType
{
    /// <summary>Any number, which may change from step to step.</summary>
    public static StepValueType Value { get; } = new(FieldType.Number);

    public static StepValueType NotNegativeValue { get; } = new(FieldType.NotNegative);

    public static StepValueType OnOffValue { get; } = new(new NumberType(0, 1));

    public static FieldType<ClockTime?> Clock { get; } = new ClockTimeType().OrAbsent();

    /// <summary>Validates a field's value in each step of a window.</summary>
    public static void ValidateSteps(this NumberType range, string field, StepValue value, int steps)
    {
        ReadOnlySpan<double> entries = value.IsConstant ? [value.Offset] : value.Entries.AsSpan(0, steps);
        for (int step = 0; step < entries.Length; step++)
        {
            if (!range.Admits(entries[step]))
            {
                throw new FieldException(field, range.Fault(entries[step])) { Step = step };
            }
        }
    }
}
