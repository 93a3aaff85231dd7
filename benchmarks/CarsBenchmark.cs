using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>Times a fleet whose cars only charge against the same fleet with cars that also discharge.</summary>
internal static class CarsBenchmark
{
    public static Command Command()
    {
        Argument<string?> source = new("CASE")
        {
            Description = "A fleet whose cars need at most 40 kWh; by default the bundled one, with 10,000 homes",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Command command = new("cars", "What it costs in time to let a fleet's cars discharge") { source };
        command.SetAction(given =>
            Run(
                given.GetValue(source) is { } path
                    ? MicrogridCase.Load(path)
                    : BundledExamples.Fleet(10_000, seed: 0, days: 1)
            )
        );
        return command;
    }

    private static int Run(MicrogridCase site)
    {
        var random = new SplitMix(0);
        Vehicle[] feeding =
        [
            .. site.Vehicles.Select(car =>
                car with
                {
                    CapacityKwh = 75,
                    EArrivalKwh = random.Between(15, 35, 1),
                    EMinKwh = 12,
                    DischargeKw = car.PMaxKw,
                }
            ),
        ];
        (string Name, MicrogridCase Site)[] fleets =
        [
            ("only charge", site),
            ("discharge", site with { Vehicles = [.. feeding] }),
            ("discharge, with losses and wear", site with { Vehicles = [.. feeding.Select(Lossy)] }),
        ];

        // Taking turns spreads any other load on the machine over all three. The first turn also warms up.
        SolveOptions options = new() { Threads = 1, AcSafe = false };
        SolveResult[] results =
        [
            .. Enumerable
                .Range(0, 3)
                .SelectMany(_ => fleets)
                .GroupBy(fleet => fleet.Name, fleet => Engine.Solve(fleet.Site, options))
                .Select(runs => runs.MinBy(run => run.Seconds)!),
        ];
        Table.Begin("The cars", "Cost", "Gap", "Root rounds", "Seconds", "Ratio");
        foreach (((string name, _), SolveResult result) in fleets.Zip(results))
        {
            Table.Row(
                name,
                $"{result.Objective:F0}",
                $"{100 * result.Gap:F3}%",
                $"{result.Root?.Iterations}",
                $"{result.Seconds:F2}",
                $"{result.Seconds / results[0].Seconds:F2}"
            );
        }

        return Array.TrueForAll(results, result => result.Status == SolveStatus.Optimal) ? 0 : 1;

        static Vehicle Lossy(Vehicle car) =>
            car with
            {
                ChargeEfficiency = 0.93,
                DischargeEfficiency = 0.93,
                WearPerKwh = 0.03,
            };
    }
}
