using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// What a rule per day or per month adds to the cost of closed loop, beside what it adds in hindsight. Each limit is a
/// share of what hindsight would use with no rule, and each run ends with its month.
/// </summary>
internal static class RulesBenchmark
{
    private static readonly (string Site, string Term, RulePeriod Per, double Share)[] Budgets =
    [
        ("village", "diesel.litres", RulePeriod.Month, 0.9),
        ("village", "diesel.starts", RulePeriod.Month, 0.5),
        ("village", "diesel.hours_on", RulePeriod.Month, 1.5),
        ("village", "battery.discharge_kwh", RulePeriod.Day, 0.5),
        ("commercial", "battery.discharge_kwh", RulePeriod.Month, 0.4),
        ("commercial", "battery.discharge_kwh", RulePeriod.Day, 0.5),
        ("home", "battery.discharge_kwh", RulePeriod.Month, 0.5),
    ];

    public static Command Command()
    {
        Option<int> days = new("--days")
        {
            Description = "The last days of March to run",
            DefaultValueFactory = _ => 31,
        };
        Option<int[]> rows = new("--rows")
        {
            Description = "Only these rows, counted from 0",
            AllowMultipleArgumentsPerToken = true,
        };
        Command command = new("rules", "What budgets cost in closed loop, against hindsight") { days, rows };
        command.SetAction(given =>
        {
            Table.Begin(
                "Site",
                "Rule",
                "Hindsight",
                "The rule adds",
                "Perfect forecast: adds",
                "Used",
                "Default forecast: adds",
                "Used",
                "Emergencies",
                "ms a step, without and with"
            );
            foreach (int row in given.GetValue(rows) is [_, ..] some ? some : Enumerable.Range(0, Budgets.Length))
            {
                Run(Budgets[row], given.GetValue(days));
            }
        });
        return command;
    }

    private static void Run((string Site, string Term, RulePeriod Per, double Share) budget, int days)
    {
        MicrogridCase site = BundledExamples.Load(budget.Site);
        site = site with
        {
            StepMinutes = 60,
            HorizonSteps = (int)Math.Max(4, site.HorizonSteps * site.StepHours),
            Appliances = [],
        };
        SimulationOptions options = new()
        {
            Steps = 24 * days,
            Solve = new() { Start = new(new DateTime(2020, 4, 1).AddDays(-days), null), Threads = 1 },
        };
        StoredEnergyPrice price = StoredEnergyPrice.Of(site, options);
        Rule rule = new()
        {
            Name = "budget",
            Terms = new Dictionary<string, StepValue> { [budget.Term] = 1 },
            Per = budget.Per,
            Max = 1e9,
        };
        SolveResult free = InHindsight(site with { Rules = [rule] });
        double limit = Math.Round(budget.Share * free.Report!.Rules[rule.Name].Sums.Average());
        MicrogridCase ruled = site with
        {
            Rules = [budget.Share < 1 ? rule with { Max = limit } : rule with { Min = limit, Max = null }],
        };
        SolveResult best = InHindsight(ruled);
        (double Adds, double Used, string Emergencies, string Times)[] runs =
        [
            Closed(options with { Forecast = "perfect" }),
            Closed(options),
        ];
        Table.Row([
            budget.Site,
            $"`{budget.Term}` {(budget.Share < 1 ? "≤" : "≥")} {limit} "
                + (budget.Per == RulePeriod.Day ? "a day" : "a month"),
            $"{best.Objective:F0}",
            $"{best.Objective - free.Objective:F1}",
            .. runs.SelectMany(run => new[] { $"{run.Adds:F1}", $"{run.Used:P0}" }),
            runs[1].Emergencies,
            runs[1].Times,
        ]);

        static double Milliseconds(SimulationSummary run) => 1000 * run.SolveSeconds / run.Steps;

        SolveResult InHindsight(MicrogridCase run) =>
            Engine.Solve(
                Hindsight.CaseOf(run, options.Steps, price),
                options.Solve with
                {
                    Gap = 0.002,
                    TimeLimitSeconds = 10,
                }
            );

        (double, double, string, string) Closed(SimulationOptions settings)
        {
            List<double> sums = [];
            SimulationSummary without = new Simulation(site, settings).Run(),
                with = new Simulation(ruled, settings).Run(step => sums.Add(step.Report.Rules[rule.Name].Sums[0]));
            return (
                price.AdjustedCost(with) - price.AdjustedCost(without),
                (budget.Per == RulePeriod.Day ? sums.Chunk(24).Average(day => day[^1]) : sums[^1]) / limit,
                $"{without.Emergencies} and {with.Emergencies}",
                $"{Milliseconds(without):G2} and {Milliseconds(with):G2}"
            );
        }
    }
}
