namespace MicrogridEngine.Modelling;

/// <summary>
/// The periods of a horizon. They form a chain, or a tree if scenarios branch from a shared beginning. The window
/// that goes with a table has one entry in each value for each period.
/// </summary>
internal sealed class PeriodTable
{
    /// <summary>
    /// Makes a table from each period's length in steps, and the earlier row, if any, that it follows.
    /// </summary>
    public PeriodTable(double stepHours, IEnumerable<(int Steps, double Weight, int Scenario, int? Before)> rows)
    {
        List<Period> periods = [];
        foreach ((int steps, double weight, int scenario, int? row) in rows)
        {
            Period? before = row is null ? null : periods[row.Value];
            periods.Add(
                new()
                {
                    Index = periods.Count,
                    FirstStep = before?.EndStep ?? 0,
                    StepCount = steps,
                    Hours = steps * stepHours,
                    Weight = weight,
                    Scenario = scenario,
                    Before = before,
                }
            );
            before?.Next ??= periods[^1];
        }

        All = [.. periods];
        Paths = [.. periods.Where(period => period.IsLast).Select(PathTo)];
    }

    /// <summary>Every period, each after the one that it follows.</summary>
    public Period[] All { get; }

    /// <summary>By scenario, its periods from the first to the last.</summary>
    public Period[][] Paths { get; }

    /// <summary>Whether each store must end with the energy that it began with, as in a year that repeats.</summary>
    public bool IsCyclic { get; init; }

    /// <summary>Whether the periods are just the window's steps. The pricers that need no solver assume so.</summary>
    public bool IsPlain { get; private init; }

    /// <summary>The horizon's length in the case's steps. Every scenario lasts as long.</summary>
    public int EndStep => Paths[0][^1].EndStep;

    /// <summary>One period for each step of a window.</summary>
    public static PeriodTable Of(MicrogridCase window) =>
        new(
            window.StepHours,
            Enumerable.Range(0, window.HorizonSteps).Select(step => (1, 1.0, 0, step == 0 ? (int?)null : step - 1))
        )
        {
            IsPlain = true,
        };

    /// <summary>Some consecutive periods as a table of their own. One that follows none of them begins it.</summary>
    public PeriodTable Slice(int first, int count) =>
        new(
            All[0].Hours / All[0].StepCount,
            All[first..(first + count)]
                .Select(t =>
                    (t.StepCount, t.Weight, t.Scenario, t.Before?.Index >= first ? t.Before.Index - first : (int?)null)
                )
        );

    private static Period[] PathTo(Period last)
    {
        Stack<Period> path = [];
        for (Period? period = last; period is not null; period = period.Before)
        {
            path.Push(period);
        }

        return [.. path];
    }
}
