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
        for (int step = 0; step < (value.IsConstant ? 1 : steps); step++)
        {
            if (!range.Admits(value[step]))
            {
                throw new FieldException(field, range.Fault(value[step])) { Step = step };
            }
        }
    }
}
