using System.Collections.Immutable;
using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>Adds up the case's own rules, from the schedule and from what the devices' checks have metered.</summary>
internal static class RuleCheck
{
    public static IReadOnlyDictionary<string, RuleAccount> Run(Schedule schedule, CheckContext context) =>
        context.Window.Rules.IsEmpty
            ? ImmutableDictionary<string, RuleAccount>.Empty
            : context
                .Window.Rules.Select(rule => (Rule: rule, Account: Run(rule, schedule, context)))
                .Where(entry => !entry.Rule.Steers)
                .ToDictionary(entry => entry.Rule.Name, entry => entry.Account);

    private static RuleAccount Run(Rule rule, Schedule schedule, CheckContext context)
    {
        (double[] added, double[] tolerances) = ByStep(rule, schedule, context);
        double[] running = new double[added.Length];
        List<(int Step, double Sum, double Missed)> entries = [];
        foreach (RuleSpan span in RuleSpan.AllOf(rule, context.Window, context.Steps))
        {
            double sum = 0,
                tolerance = 0;
            for (int step = span.First; step < span.End; step++)
            {
                (sum, tolerance) = (sum + added[step], tolerance + tolerances[step]);
                running[step] = sum + (span.First == 0 ? rule.SoFar : 0);
            }

            double missed = CheckContext.Beyond(Math.Max(span.Least - sum, sum - span.Most), tolerance);
            context.Charge(CostCategories.Rules, ((rule.Penalty ?? 0) * missed) + (rule.Price * sum));
            if (rule.Penalty is null && missed > 0)
            {
                context.Report(span.End - 1, Limits.Rule, rule.Name, missed, "");
            }

            entries.Add((span.First, running[span.End - 1], missed));
        }

        return new()
        {
            Steps = [.. entries.Select(entry => entry.Step)],
            Sums = [.. entries.Select(entry => entry.Sum)],
            Missed = [.. entries.Select(entry => entry.Missed)],
            Running = [.. running],
        };
    }

    /// <summary>What each step adds to a rule's sum, and how far that may be off.</summary>
    private static (double[] Added, double[] Tolerances) ByStep(Rule rule, Schedule schedule, CheckContext context)
    {
        double[] added = new double[context.Steps],
            tolerances = new double[context.Steps];
        foreach ((string device, Metric metric, StepValue weight) in rule.Parts)
        {
            DeviceSchedule? plan =
                device == Grid.ReservedName ? schedule.Grid : schedule.Devices.GetValueOrDefault(device);
            double[]? metered = context.Metered(device, metric.Reading);
            double rounding = metric.Reading is Reading.On or Reading.Starts ? 0 : context.SiteTolerance;
            for (int step = 0; plan is not null && step < context.Steps; step++)
            {
                double reading = metric.Reading switch
                {
                    Reading.Power => plan.PKw[step],
                    Reading.On => plan.On[step] ? 1 : 0,
                    Reading.Import or Reading.Discharge => Math.Max(0, plan.PKw[step]),
                    Reading.Export or Reading.Charge => Math.Max(0, -plan.PKw[step]),
                    _ => metered![step],
                };
                double factor = weight[step] * (metric.IsTimed ? context.StepHours : 1);
                added[step] += factor * reading;
                tolerances[step] +=
                    Math.Abs(factor) * (rounding + (CheckContext.RelativeTolerance * Math.Abs(reading)));
            }
        }

        return (added, tolerances);
    }
}
