namespace MicrogridEngine.Checking;

/// <summary>Checks and prices an appliance's plan, by finding the allowed run that it draws.</summary>
internal static class ApplianceCheck
{
    /// <summary>Each run answers for the steps from its earliest start until the next run's.</summary>
    public static void Run(Appliance appliance, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        Appliance[] runs = [.. appliance.Runs(context.Window, context.Steps)];
        bool isOver = runs is [] or [{ DeadlineMinute: <= 0 }];
        for (int step = 0; step < context.Steps; step++)
        {
            context.RequirePower(step, appliance.Name, plan.PKw[step], 0, isOver ? 0 : double.MaxValue, tolerance);
            context.RequireReactive(step, appliance.Name, plan.QKvar[step], 0, 0, tolerance);
        }

        for (int index = 0, from = 0; index < runs.Length && !isOver; index++)
        {
            int to = index + 1 < runs.Length ? (int)context.StepsToLast(runs[index + 1].EarliestMinute) : context.Steps;
            CheckRun(runs[index], plan.PKw.AsSpan(from..to), from, context, tolerance);
            from = to;
        }
    }

    /// <summary>Checks what is drawn in the steps from <paramref name="from"/> on against one run.</summary>
    private static void CheckRun(
        Appliance appliance,
        ReadOnlySpan<double> drawn,
        int from,
        CheckContext context,
        double tolerance
    )
    {
        // Every start at or past the horizon looks the same from inside it. A run that no longer fits starts at once.
        ReadOnlySpan<double> run = MeanPerStep(appliance, context);
        int first = (int)Math.Min(context.StepsToLast(appliance.EarliestMinute), context.Steps);
        int last = (int)
            Math.Clamp(
                Math.Floor((appliance.DeadlineMinute / context.StepMinutes) + 1e-9) - run.Length,
                first,
                context.Steps
            );

        // The earliest run that matches leaves the least past the horizon, and so is the cheapest.
        (int Start, int Step, double Kw) nearest = (first, 0, double.PositiveInfinity);
        for (int start = first; start <= last && nearest.Kw > tolerance; start++)
        {
            (int step, double kw) = LargestDifference(drawn, run, start - from, nearest.Kw);
            nearest = kw < nearest.Kw ? (start, from + step, kw) : nearest;
        }

        if (nearest.Kw > tolerance)
        {
            context.Report(nearest.Step, Limits.Profile, appliance.Name, nearest.Kw, "kW");
        }

        if (first + run.Length <= context.Steps && appliance.DeadlineMinute <= context.Penalties.LastDueMinute)
        {
            double putOffKw = 0;
            for (int entry = context.Steps - nearest.Start; entry < run.Length; entry++)
            {
                putOffKw += run[entry];
            }

            context.Charge(
                CostCategories.ApplianceDelay,
                context.Penalties.Interruptible * context.StepHours * putOffKw
            );
        }
    }

    /// <summary>
    /// Where the power drawn is furthest from a run. It looks at the run's own steps first, and gives up at
    /// <paramref name="enough"/>.
    /// </summary>
    private static (int Step, double Kw) LargestDifference(
        ReadOnlySpan<double> drawn,
        ReadOnlySpan<double> run,
        int start,
        double enough
    )
    {
        (int Step, double Kw) largest = (0, 0);
        for (int count = 0; count < drawn.Length && largest.Kw < enough; count++)
        {
            int step = (start + count) % drawn.Length;
            double difference = Math.Abs(drawn[step] - (step >= start && count < run.Length ? run[count] : 0));
            largest = difference > largest.Kw ? (step, difference) : largest;
        }

        return largest;
    }

    /// <summary>
    /// The run's mean power in each step, as differences of the energy that it has used by each step's end.
    /// </summary>
    private static ReadOnlySpan<double> MeanPerStep(Appliance appliance, CheckContext context)
    {
        ReadOnlySpan<double> profile = appliance.ProfileKw.AsSpan();
        if (appliance.ProfileStepMinutes is not { } entryMinutes || entryMinutes == context.StepMinutes)
        {
            return profile;
        }

        double[] means = new double[(int)context.StepsToLast(entryMinutes * profile.Length)];
        double wholeEntriesKw = 0,
            usedBefore = 0;
        for (int step = 0, entry = 0; step < means.Length; step++)
        {
            double entriesPassed = (step + 1) * context.StepMinutes / entryMinutes;
            for (; entry < profile.Length && entry + 1 <= entriesPassed; entry++)
            {
                wholeEntriesKw += profile[entry];
            }

            double used =
                entryMinutes
                * (wholeEntriesKw + (entry < profile.Length ? (entriesPassed - entry) * profile[entry] : 0));
            means[step] = (used - usedBefore) / context.StepMinutes;
            usedBefore = used;
        }

        return means;
    }
}
