using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
using MicrogridEngine.Interop;
using MicrogridEngine.Interop.Highs;

namespace MicrogridEngine.Benchmarks;

/// <summary>Reproduces two published sizings, and times each against HiGHS on the same LP.</summary>
internal static class SizingBenchmark
{
    private const double Agreement = 2e-4;
    private const int Repeats = 5;

    private static readonly SizingOptions Options = new()
    {
        Controller = null,
        CostAgainstSize = false,
        Threads = 1,
    };

    public static Command Command()
    {
        Option<string> ouessant = new("--ouessant") { Description = "Its hourly load_kw, pv_per_kw and wind_per_kw" };
        Option<string> ladwp = new("--ladwp") { Description = "REopt's hourly load_kw and pv_per_kw" };
        Option<string> rate = new("--rate") { Description = "The URDB file of LADWP's rate A-2, for --ladwp" };
        Option<bool> alone = new("--alone") { Description = "Do not time HiGHS" };
        Command command = new("sizing", "Published optima, and the time to size a year")
        {
            ouessant,
            ladwp,
            rate,
            alone,
        };
        command.SetAction(given =>
            Run(
                [
                    new(BundledExamples.Load("proposal"), null, null),
                    .. given.GetValue(ouessant) is { } island ? [Ouessant(island)] : (Reference[])[],
                    .. given.GetValue(ladwp) is { } shop
                        ? [Ladwp(shop, given.GetValue(rate) ?? throw new InputException("--ladwp needs --rate."))]
                        : (Reference[])[],
                ],
                given.GetValue(alone)
            )
        );
        return command;
    }

    /// <summary>The island as Microgrids.JuMP sizes it. Its published cost is for each MWh.</summary>
    private static Reference Ouessant(string series) =>
        new(
            MicrogridCase.Parse(
                $$"""
                {
                  "name": "Ouessant", "step_minutes": 60, "horizon_steps": 24, "series_files": [{{Quoted(series)}}],
                  "finance": {"discount_rate": 0.05},
                  "generators": [{"name": "diesel", "cost_per_kwh": 0.48,
                    "size": {"kw": {"capital_cost": 400, "life_years": 7.5, "upkeep_per_year": 40} } }],
                  "storage": [{"name": "battery", "charge_efficiency": 0.95, "discharge_efficiency": {{1 / 1.05}},
                    "size": {"kwh": {"capital_cost": 350, "life_years": 10, "upkeep_per_year": 10}, "hours": 1} }],
                  "renewables": [
                    {"name": "pv", "p_kw": {"series": "pv_per_kw"},
                     "size": {"kw": {"capital_cost": 1200, "life_years": 25, "upkeep_per_year": 20} } },
                    {"name": "wind", "p_kw": {"series": "wind_per_kw"},
                     "size": {"kw": {"capital_cost": 3500, "life_years": 25, "upkeep_per_year": 100} } }],
                  "loads": [{"name": "island", "p_kw": {"series": "load_kw"} }]
                }
                """
            ),
            248.752130,
            found => 1000 * found.CostPerKwh!.Value
        );

    /// <summary>
    /// REopt weighs a year's bill by 9.582162, and its published cost is over the whole life. Its year is 2020 without
    /// 29 February. Here that day has no load, and the weight allows for the 24 more hours.
    /// </summary>
    private static Reference Ladwp(string series, string rate)
    {
        const double years = 9.582162 * 8784 / 8760;
        double efficiency = 0.96 * Math.Sqrt(0.975);
        return new(
            MicrogridCase.Parse(
                $$"""
                {
                  "name": "LADWP", "step_minutes": 60, "horizon_steps": 24, "series_files": [{{Quoted(series)}}],
                  "grid": {"tariff": {"urdb": {{Quoted(rate)}} }, "export_limit_kw": 0},
                  "storage": [{"name": "battery",
                    "charge_efficiency": {{efficiency}}, "discharge_efficiency": {{efficiency}},
                    "size": {"kw": {"cost_per_year": {{775.0261 / years}} }, "min_share": 0.2,
                             "kwh": {"cost_per_year": {{385.8461 / years}} }, "initial_share": 0.5} }],
                  "renewables": [{"name": "pv", "p_kw": {"series": "pv_per_kw", "missing": "zero"},
                    "size": {"kw": {"cost_per_year": {{1038.0918 / years}} } } }],
                  "loads": [{"name": "shop", "p_kw": {"series": "load_kw", "missing": "zero"} }]
                }
                """
            ),
            584_149,
            found => years * found.YearlyCost
        );
    }

    private static string Quoted(string path) => JsonSerializer.Serialize(path);

    private static int Run(Reference[] references, bool alone)
    {
        Table.Begin(
            "Site",
            "Sizes",
            "Cost",
            "Published",
            "Gap",
            "Hours, s",
            "Quarter hours, s",
            "Simplex, s",
            "Interior point, s",
            "Ratio"
        );
        bool allAgree = true;
        foreach ((MicrogridCase site, double? published, Func<Appraisal, double>? figure) in references)
        {
            (SizingResult hourly, SizingResult quarterly) = (Fastest(site), Fastest(site with { StepMinutes = 15 }));
            double cost = figure?.Invoke(hourly.Hindsight!) ?? hourly.YearlyCost!.Value;
            (double Seconds, double YearlyCost)[] rivals = alone
                ? []
                : [ByHighs(site, "simplex"), ByHighs(site, "ipm")];
            allAgree &=
                (hourly.Status, quarterly.Status) is (SolveStatus.Optimal, SolveStatus.Optimal)
                && Math.Abs((cost / (published ?? cost)) - 1) <= Agreement
                && rivals.All(rival => Math.Abs((rival.YearlyCost / hourly.YearlyCost!.Value) - 1) <= Agreement);
            Table.Row([
                site.Name,
                string.Join(
                    ", ",
                    hourly.Sizes.Select(size => $"{size.Key} {size.Value.Kw:F3} kW{size.Value.Kwh:' and '0.000' kWh'}")
                ),
                $"{cost:G9}",
                $"{published}",
                $"{hourly.Gap:0.0e0}",
                $"{hourly.Seconds:F3}",
                $"{quarterly.Seconds:F3}",
                .. alone
                    ? ["", "", ""]
                    : rivals
                        .Select(rival => $"{rival.Seconds:F2}")
                        .Append($"{rivals.Min(rival => rival.Seconds) / hourly.Seconds:F0}"),
            ]);
        }

        return allAgree ? 0 : 1;
    }

    private static SizingResult Fastest(MicrogridCase site) =>
        Enumerable.Range(0, Repeats).Select(_ => Sizing.Run(site, Options)).MinBy(result => result.Seconds)!;

    /// <summary>
    /// Times the solver alone, on the LP that is already built. The interior point is spared crossover.
    /// </summary>
    private static (double Seconds, double YearlyCost) ByHighs(MicrogridCase site, string method)
    {
        SizingProblem problem = new(site, Options);
        SizingProgram program = new(SizeBox.Of(problem));
        using HighsHandle highs = HighsHandle.Open();
        highs.Set("solver", method);
        highs.Set("run_crossover", "off");
        highs.Load(program.RelaxedProgram());
        var clock = Stopwatch.StartNew();
        SolverStatus status = highs.Run();
        double seconds = clock.Elapsed.TotalSeconds;
        HighsHandle.Check(HighsApi.GetDoubleInfo(highs, "objective_function_value", out double cost));
        return (
            seconds,
            status == SolverStatus.Optimal ? cost * program.Model!.MoneyUnit * problem.OperatingWeight : double.NaN
        );
    }

    /// <summary>A site, its published cost if it has one, and how to give ours in the same terms.</summary>
    private sealed record Reference(MicrogridCase Site, double? Published, Func<Appraisal, double>? Figure);
}
