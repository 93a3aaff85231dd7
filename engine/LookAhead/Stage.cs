namespace MicrogridEngine.LookAhead;

/// <summary>Consecutive steps of a window that the look-ahead treats as one.</summary>
internal readonly record struct Stage(int First, int Steps)
{
    private const int SingleSteps = 8;

    // Past the first day and a half, a stage is this share of the time that lies before it.
    private const double HourlyHours = 36,
        LateShare = 1.0 / 12;

    public int End => First + Steps;

    /// <summary>
    /// Cuts a window into single steps, then whole hours of the clock, on which tariffs change, and then ever longer
    /// stages. One stage ends with the horizon.
    /// </summary>
    public static Stage[] Cut(MicrogridCase window, int horizonSteps)
    {
        int perHour = Math.Max(1, (int)Math.Round(1 / window.StepHours));
        int intoHour = (int)
            Math.Round((window.Start?.Clock.TimeOfDay.TotalMinutes ?? window.StartMinute) % 60 / window.StepMinutes);
        List<Stage> stages = [];
        for (int first = 0; first < window.HorizonSteps; first = stages[^1].End)
        {
            int steps =
                first < SingleSteps ? 1
                : first * window.StepHours < HourlyHours ? perHour - ((intoHour + first) % perHour)
                : Math.Max(1, (int)(LateShare * first));
            stages.Add(
                new(first, Math.Min(steps, (first < horizonSteps ? horizonSteps : window.HorizonSteps) - first))
            );
        }

        return [.. stages];
    }

    public double Mean(StepValue value) => value.IsConstant ? value[0] : Mean(value.Entries.AsSpan());

    public double Mean(ReadOnlySpan<double> bySteps) =>
        System.Numerics.Tensors.TensorPrimitives.Sum(bySteps.Slice(First, Steps)) / Steps;
}
