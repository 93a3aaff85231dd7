using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>The rules of a value that is 0 or 1 in each step.</summary>
internal static class OnOff
{
    private const double Rounding = 1e-9;

    /// <summary>
    /// Maps such a value. When a series or a table is cut to a window, a step in which it changes has a mean between 0
    /// and 1, and becomes <paramref name="partStep"/>.
    /// </summary>
    public static StepValue Map(ValueMap map, string field, StepValue value, int partStep)
    {
        if (value.Table is { } table)
        {
            foreach (double given in table.Periods.Select(period => period.Value).Append(table.Default))
            {
                ValidateSteps(field, given, steps: 1);
            }
        }

        StepValue mapped = map(field, value);
        return (value.Source is null && value.Table is null) || mapped.Entries.IsDefault
            ? mapped
            : StepValue.Sharing([.. mapped.Entries.Select(Whole)]);

        double Whole(double mean) =>
            Math.Abs(mean - Math.Round(mean)) <= Rounding ? Math.Round(mean)
            : mean is > 0 and < 1 ? partStep
            : mean;
    }

    /// <summary>Whether a field, with or without the path to it, is such a value.</summary>
    public static bool IsField(string path) =>
        path[(path.LastIndexOf('.') + 1)..] is "available" or "must_run" or "connected" or "when";

    public static void ValidateSteps(string field, StepValue value, int steps)
    {
        for (int step = 0; step < (value.IsConstant ? 1 : steps); step++)
        {
            if (value[step] is not (0 or 1))
            {
                throw new FieldException(field, $"must be 0 or 1, but is {Wording.Number(value[step])}")
                {
                    Step = value.IsConstant ? null : step,
                };
            }
        }
    }
}
