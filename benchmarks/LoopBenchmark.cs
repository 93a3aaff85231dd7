using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Runs a day in closed loop, and now and then has <c>milp</c> solve the very same horizon from the last plan.
/// </summary>
internal static class LoopBenchmark
{
    private const int MilpEvery = 12;

    public static Command Command()
    {
        Argument<string> source = new("CASE")
        {
            Description = "A case file, or a bundled example",
            DefaultValueFactory = _ => "large",
        };
        Option<string?> start = new("--start");
        Option<string> forecast = new("--forecast") { DefaultValueFactory = _ => Forecasters.Var };
        Command command = new("loop", "A closed-loop day, against milp on every twelfth step")
        {
            source,
            start,
            forecast,
        };
        command.SetAction(given =>
            Run(
                CaseSet.LoadOne(given.GetRequiredValue(source)),
                given.GetValue(start),
                given.GetRequiredValue(forecast)
            )
        );
        return command;
    }

    private static int Run(MicrogridCase site, string? start, string forecast)
    {
        SolveOptions solve = new()
        {
            Threads = 1,
            AcSafe = false,
            Explains = false,
            Start = start is null ? null : Timestamp.Parse(start),
        };
        SimulationOptions options = new()
        {
            Steps = site.StepsCovering(24 * 60),
            Forecast = forecast,
            Solve = solve,
        };
        options.Validate();
        CaseTimeline timeline = new(site, solve.Start, inClosedLoop: true);
        timeline.Require(options.Steps);
        ControlLoop loop = new(timeline, site.HorizonSteps, new(site, timeline, options, null, 0, null), options);
        SpeedBenchmark.WarmUp(solve);

        (ControlState state, double day, double ours, double theirs, int compared, int wrong) = (
            ControlState.Initial,
            0,
            0,
            0,
            0,
            0
        );
        for (int index = 0; index < options.Steps; index++)
        {
            ControlStep step = loop.Take(index, state, default)!;
            if (index % MilpEvery == MilpEvery - 1)
            {
                (SolveResult plan, SolveResult rival) = (Proved("auto"), Proved("milp"));
                (ours, theirs, compared, wrong) = (
                    ours + plan.Seconds,
                    theirs + rival.Seconds,
                    compared + 1,
                    wrong + (SpeedBenchmark.AreConsistent(plan, rival) ? 0 : 1)
                );
            }

            (state, day) = (step.Next, day + step.Seconds);

            // The controller may have settled for a wider gap, so both methods solve its horizon again.
            SolveResult Proved(string method) =>
                HorizonSolver
                    .Solve(
                        step.Forecast,
                        solve with
                        {
                            Method = method,
                            Learned = false,
                        },
                        StepClock.PlanningRules,
                        state.WarmStart,
                        default
                    )
                    .Result;
        }

        Table.Begin(
            "Forecast",
            "The day, s",
            "Steps compared",
            "`milp`, s",
            "`auto`, s",
            "Ratio",
            "`milp`'s mean over the day's mean step",
            "Wrong"
        );
        Table.Row(
            $"`{forecast}`",
            $"{day:G3}",
            $"{compared}",
            $"{theirs:G3}",
            $"{ours:G3}",
            $"{theirs / ours:F0}",
            $"{theirs / compared / (day / options.Steps):F0}",
            $"{wrong}"
        );
        return wrong == 0 ? 0 : 1;
    }
}
