using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Sets "auto" end values beside the rule-based controllers, and beside the fixed end value that hindsight would
/// choose.
/// </summary>
internal static class EndValueBenchmark
{
    private const double MostAboveBest = 0.02;

    public static Command Command()
    {
        Argument<string[]> cases = new("CASES")
        {
            Description = "Bundled examples or case files, with \"auto\" end values",
            Arity = ArgumentArity.OneOrMore,
        };
        Option<string[]> starts = new("--start")
        {
            Description = "When a week begins; repeatable",
            DefaultValueFactory = _ => ["2020-02-10", "2020-05-04", "2020-08-17", "2020-11-09"],
        };
        Option<int> values = new("--values")
        {
            Description = "How many fixed end values are spaced evenly up to twice the usual price",
            DefaultValueFactory = _ => 8,
        };
        Command command = new(
            "end-values",
            "A week's cost under \"auto\", under the rules and under the best fixed end value"
        )
        {
            cases,
            starts,
            values,
        };
        command.SetAction(given =>
            Run(given.GetRequiredValue(cases), given.GetRequiredValue(starts), given.GetValue(values))
        );
        return command;
    }

    private static int Run(string[] cases, string[] starts, int values)
    {
        Table.Begin(
            "Case",
            "Week from",
            "Load following",
            "Cycle charging",
            "Best fixed",
            "at",
            "with no look ahead",
            "`auto`",
            "Above best",
            "ms a step, fixed",
            "ms a step, `auto`"
        );
        bool holds = true;
        foreach (string name in cases)
        {
            MicrogridCase site = File.Exists(name) ? MicrogridCase.Load(name) : BundledExamples.Load(name);
            foreach (string start in starts)
            {
                holds &= Week(site, start, values);
            }
        }

        return holds ? 0 : 1;
    }

    private static bool Week(MicrogridCase site, string start, int values)
    {
        SimulationOptions options = new()
        {
            Steps = site.StepsCovering(7 * TimeSpan.MinutesPerDay),
            Solve = new() { Start = Timestamp.Parse(start), Threads = 1 },
        };
        StoredEnergyPrice price = StoredEnergyPrice.Of(site, options);
        double following = Cost(site, "load-following").Adjusted,
            cycling = Cost(site, "cycle-charging").Adjusted;

        // An even search, then two halvings of its spacing around the best.
        Dictionary<double, double> tried = [];
        double spacing = 2 * price.PerKwh / Math.Max(1, values);
        Try([.. Enumerable.Range(1, Math.Max(1, values)).Select(index => index * spacing)]);
        Try(Best() - (spacing / 2), Best() + (spacing / 2));
        Try(Best() - (spacing / 4), Best() + (spacing / 4));

        double best = tried[Best()];
        (double alone, double fixedTime) = Cost(Fixed(Best(), looksAhead: false), options.Controller);
        (double auto, double autoTime) = Cost(site, options.Controller);
        double above = (auto - best) / Math.Abs(best);
        Table.Row(
            site.Name,
            start,
            $"{following:F0}",
            $"{cycling:F0}",
            $"{best:F0}",
            $"{Best():F3}",
            $"{alone:F0}",
            $"{auto:F0}",
            $"{100 * above:F1}%",
            $"{fixedTime:F1}",
            $"{autoTime:F1}"
        );
        return auto < Math.Min(following, cycling) && above <= MostAboveBest;

        double Best() => tried.MinBy(trial => trial.Value).Key;

        // A store of no size with "auto" gives a fixed value the same expected peaks, so that only the end values
        // differ.
        void Try(params double[] endValues) =>
            Array.ForEach(endValues, value =>
                tried[value] = Cost(
                    Fixed(value, looksAhead: site.Grid is MarketGrid market && market.Charges.Any()),
                    options.Controller
                ).Adjusted
            );

        MicrogridCase Fixed(double value, bool looksAhead) =>
            site with
            {
                Storage =
                [
                    .. site.Storage.Select(store => store with { AutoEndValue = false, EndValuePerKwh = value }),
                    .. looksAhead
                        ?
                        [
                            new()
                            {
                                Name = "nothing",
                                ChargeKw = 0,
                                DischargeKw = 0,
                                EInitialKwh = 0,
                                EMaxKwh = 0,
                                AutoEndValue = true,
                            },
                        ]
                        : (Storage[])[],
                ],
            };

        (double Adjusted, double Milliseconds) Cost(MicrogridCase variant, string controller)
        {
            SimulationSummary run = new Simulation(variant, options with { Controller = controller }).Run();
            return (price.AdjustedCost(run), 1000 * run.SolveSeconds / run.Steps);
        }
    }
}
