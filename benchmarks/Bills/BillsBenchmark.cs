using System.CommandLine;
using System.Globalization;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Sets the controller's bill beside those of the rules, of the site with no store, and of hindsight.
/// </summary>
internal static class BillsBenchmark
{
    public static Command Command()
    {
        Argument<string[]> sets = new("SETS")
        {
            Description =
                $"Any of {string.Join(", ", [.. BillSites.Bundled, .. BillSites.FromFolder, .. BillSites.HeldOut])}; "
                + "by default all that can be read",
            Arity = ArgumentArity.ZeroOrMore,
        };
        Option<string> folder = new("--from")
        {
            Description = "A folder that has cases/bills and the data that those cases name",
        };
        Option<FileInfo> known = new Option<FileInfo>("--hindsight")
        {
            Description = "A CSV file of sites and their costs in hindsight, which are then not solved for",
        }.AcceptExistingOnly();
        Option<double> limit = new("--time-limit")
        {
            Description = "The seconds for solving any other site's whole period; 0 for none",
            DefaultValueFactory = _ => 20,
        };
        Command command = new("bills", "The cost of closed loop with default settings") { sets, folder, known, limit };
        command.SetAction(given =>
        {
            string? from = given.GetValue(folder);
            Dictionary<string, double> hindsight = SpeedBenchmark.ReadOptima(given.GetValue(known));
            string[] chosen =
                given.GetValue(sets) is { Length: > 0 } named ? named
                : from is null ? BillSites.Bundled
                : [.. BillSites.Bundled, .. BillSites.FromFolder, .. BillSites.HeldOut];
            Table.Begin([
                "Site",
                "No store",
                .. ControlLoop.Controllers,
                "Hindsight",
                "Share of its saving",
                "Above it",
                "ms a step",
            ]);
            bool[] wins = Array.ConvertAll(chosen, set =>
                Run(set, [.. BillSites.Of(set, from ?? ".")], hindsight, given.GetValue(limit))
            );
            return wins.Contains(false) ? 1 : 0;
        });
        return command;
    }

    /// <summary>Prints a set's rows, and returns whether the controller beat every rule on each of its sites.</summary>
    private static bool Run(string set, BillSite[] sites, Dictionary<string, double> known, double seconds)
    {
        List<Bills> all = [];
        foreach (BillSite site in sites)
        {
            SimulationOptions options = new()
            {
                Steps = site.Case.StepsCovering(site.Days * TimeSpan.MinutesPerDay),
                Solve = new() { Start = site.Start is null ? null : Timestamp.Parse(site.Start), Threads = 1 },
            };
            StoredEnergyPrice price = site.StoredPerKwh is { } given
                ? new(new Dictionary<string, double> { [Carriers.Electricity] = given })
                : StoredEnergyPrice.Of(site.Case, options);
            double Cost(MicrogridCase run, string controller) =>
                price.AdjustedCost(new Simulation(run, options with { Controller = controller }).Run());

            TimeSpan before = Environment.CpuUsage.TotalTime;
            double mpc = Cost(site.Case, ControlLoop.Mpc),
                milliseconds = (Environment.CpuUsage.TotalTime - before).TotalMilliseconds / options.Steps;
            all.Add(
                new(
                    Cost(site.Case with { Storage = [] }, DispatchRule.LoadFollowing),
                    [mpc, .. ControlLoop.Controllers.Skip(1).Select(rule => Cost(site.Case, rule))],
                    known.TryGetValue(site.Name, out double cost) ? cost : BoundOf(site.Case, options, price, seconds),
                    milliseconds
                )
            );
            all[^1].Print(site.Name);
        }

        if (all.Count > 1)
        {
            double[] sums =
            [
                .. ControlLoop.Controllers.Select((_, index) => all.Sum(bills => bills.ByController[index])),
            ];
            new Bills(
                all.Sum(bills => bills.NoStore),
                sums,
                all.Sum(bills => bills.Hindsight),
                all.Average(bills => bills.Milliseconds)
            ).Print($"**{set}**");
        }

        return all.TrueForAll(bills => bills.ByController[0] <= bills.ByController.Min());
    }

    /// <summary>A proved bound on the cost of the whole period as one horizon, or NaN with none.</summary>
    private static double BoundOf(MicrogridCase site, SimulationOptions run, StoredEnergyPrice price, double seconds) =>
        seconds == 0
            ? double.NaN
            : Engine
                .Solve(
                    Hindsight.CaseOf(site, run.Steps, price),
                    run.Solve with
                    {
                        AcSafe = false,
                        TimeLimitSeconds = seconds,
                        Explains = false,
                    }
                )
                .Bound
                ?? double.NaN;

    private sealed record Bills(double NoStore, double[] ByController, double Hindsight, double Milliseconds)
    {
        public void Print(string name) =>
            Table.Row([
                name,
                .. ByController
                    .Prepend(NoStore)
                    .Append(Hindsight)
                    .Select(cost => Figure(cost, Math.Abs(cost) < 1000 ? "F2" : "F0")),
                Figure((NoStore - ByController[0]) / (NoStore - Hindsight), "P1"),
                Figure((ByController[0] - Hindsight) / Math.Abs(Hindsight), "P1"),
                Figure(Milliseconds, "F1"),
            ]);

        private static string Figure(double value, string format) =>
            double.IsNaN(value) ? "" : value.ToString(format, CultureInfo.InvariantCulture);
    }
}
