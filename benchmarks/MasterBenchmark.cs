using System.CommandLine;
using MicrogridEngine.Interop;
using MicrogridEngine.Interop.Highs;

namespace MicrogridEngine.Benchmarks;

/// <summary>Measures what our own simplex gains over HiGHS as the master's LP solver.</summary>
internal static class MasterBenchmark
{
    public static Command Command()
    {
        Argument<string[]> sets = CaseSet.Argument();
        Command command = new("master", "Summed seconds of steps with each LP solver as its master") { sets };
        command.SetAction(given => Run(Array.ConvertAll(given.GetRequiredValue(sets), CaseSet.Load)));
        return command;
    }

    private static void Run(CaseSet[] sets)
    {
        MethodParts[] variants = [StepsMethod.Parts with { CreateMasterLp = () => new HighsLp() }, StepsMethod.Parts];
        Array.ForEach(variants, parts => Seconds(sets[0].Cases[0], parts));
        Table.Begin("Set", "HiGHS master, s", "Own master, s", "Ratio");
        foreach (CaseSet set in sets)
        {
            double[][] times = Array.ConvertAll(set.Cases, site =>
                Array.ConvertAll(variants, parts => Seconds(site, parts))
            );
            (double highs, double own) = (times.Sum(pair => pair[0]), times.Sum(pair => pair[1]));
            Table.Row(set.Name, $"{highs:G3}", $"{own:G3}", $"{highs / own:F1}");
        }
    }

    private static double Seconds(MicrogridCase site, MethodParts parts)
    {
        var options = new SolveOptions { Threads = 1, AcSafe = false };
        var deadline = new Deadline(options.TimeLimitSeconds);
        if (
            Normaliser.Normalise(
                SiteFormulation.Build(new CaseTimeline(site, null).Window(0, site.HorizonSteps), OperatingRules.Strict)
            ) is
            { } model
        )
        {
            StepsMethod.Run(
                new(
                    model,
                    new Incumbent(model, options.Gap, values => model.CostOf(values)),
                    options.Search,
                    null,
                    deadline
                ),
                parts,
                null
            );
        }

        return deadline.ElapsedSeconds;
    }
}
