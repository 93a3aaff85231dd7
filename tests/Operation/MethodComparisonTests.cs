using MicrogridEngine.Reports;
using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

public sealed class MethodComparisonTests : Workspace
{
    private static readonly Timestamp NewYear = Timestamp.Parse("2020-01-01T00:00");

    private static readonly ComparedMethod[] Two =
    [
        new("steps", new() { Method = "steps" }),
        new("mine", new() { Method = "devices" }),
    ];

    [Test]
    public void Means_and_paired_ratios_have_their_intervals()
    {
        MethodComparison comparison = new([
            Root("a-1", "mine", 4),
            Root("a-1", "trad", 10),
            Root("a-2", "mine", 12),
            Root("a-2", "trad", 20),
            Root("a-3", "trad", 30),
            Root("a-3", "mine", 14),
            Root("a-4", "mine", 1000),
            Root("a-5", "mine", 1) with
            {
                Infeasible = true,
                Bound = null,
            },
            Root("a-5", "trad", 1) with
            {
                Infeasible = true,
                Bound = null,
            },
        ]);
        ComparisonRow mine = comparison.Summary.Rows[0];

        // The deviations are -6, 2 and 4 from the mean, and -1, 2 and -1 from half of trad's.
        Assert.That(
            (comparison.Reference, mine.Site, mine.Name, mine.Figures["horizons"]),
            Is.EqualTo(("trad", "a", "mine", 3.0))
        );
        Assert.That((mine.Figures["iterations"], mine.Figures["iterations_ratio"]), Is.EqualTo((10.0, 0.5)));
        Assert.That(mine.Figures["iterations_margin"], Is.EqualTo(4.3027 * Math.Sqrt(28.0 / 3)).Within(1e-9));
        Assert.That(mine.Figures["iterations_ratio_margin"], Is.EqualTo(4.3027 / 20).Within(1e-9));
        Assert.That(
            comparison.ToMarkdown(),
            Does.Contain("| mine | 10.0 ± 13.1 | 0.50 ± 0.22 |")
                .And.Contain("agrees with that of trad")
                .And.Contain("1 of 4 horizons proved infeasible")
        );
    }

    [TestCase(8, 2.3646)]
    [TestCase(20, 2.0930)]
    [TestCase(100, 1.9842)]
    public void An_interval_is_Students(int count, double quantile) =>
        Assert.That(
            Estimate.Mean([.. Enumerable.Range(0, count).Select(index => index % 2 == 0 ? 1.0 : -1)]).Margin
                * Math.Sqrt(count - 1),
            Is.EqualTo(quantile).Within(2e-4)
        );

    [Test]
    public void Bounds_that_disagree_and_time_outs_are_told()
    {
        MethodComparison comparison = new([
            Root("a", "trad", 9),
            Root("a", "off", 9) with
            {
                Bound = 99,
            },
            Root("a", "slow", 9) with
            {
                Bound = 50,
                TimedOut = true,
            },
            Root("a", "near", 9) with
            {
                Bound = 99.9999,
            },
        ]);

        Assert.That(comparison.Warnings, Has.Length.EqualTo(2));
        Assert.That(
            comparison.Warnings[0],
            Does.StartWith("a: the root bounds of off and trad disagree on 1 of 1 horizon, by up to 1%.")
        );
        Assert.That(comparison.Warnings[1], Does.StartWith("a: slow ran out of time on 1 of 1"));
        Assert.That(comparison.ToMarkdown(), Does.Not.Contain("agrees"));
    }

    [Test]
    public void The_optimality_loss_is_of_generation_cost_over_all_loops()
    {
        LoopRun loop = new()
        {
            Case = "a",
            Start = NewYear,
            Method = "trad",
            Steps = 3,
            GenerationCost = 50,
            TotalCost = 100,
            StoredChangeKwh = 0,
            Seconds = 1,
            WorstGap = null,
            DeadlineMisses = 0,
            Emergencies = 0,
        };
        ComparisonRow mine = new MethodComparison(
            [],
            [
                loop,
                loop with
                {
                    Method = "mine",
                    GenerationCost = 52,
                },
                loop with
                {
                    Start = null,
                },
                loop with
                {
                    Start = null,
                    Method = "mine",
                    TotalCost = 90,
                },
            ]
        )
            .Summary
            .Rows[1];
        Assert.That(
            (mine.Figures["steps"], mine.Figures["optimality_loss_percent"], mine.Figures["total_loss_percent"]),
            Is.EqualTo((6.0, 2.0, -5.0))
        );
    }

    [Test]
    public void Names_stay_text()
    {
        new MethodComparison([Root("=1+1", "a|<b>", 9)]).Save("out");
        Assert.That(File.ReadAllLines("out/horizons.csv")[1], Is.EqualTo("'=1+1,,a|<b>,9,9,1,100,0,0"));
        Assert.That(File.ReadAllText("out/methods.md"), Does.Contain(@"| a\|\<b\> | 9.0 |"));
    }

    [Test]
    public void Starts_are_spread_over_the_data_and_the_day()
    {
        DateTime[] starts = [.. Comparison.Starts(Site(hours: 242), 10).Select(start => start!.Value.Clock)];
        Assert.That(starts.Select(start => start.Day), Is.EqualTo(Enumerable.Range(1, 10)));
        Assert.That(starts.Select(start => start.Hour), Is.Unique);
        Assert.That(
            Comparison.Starts(Site(hours: 6), 10).Select(start => start!.Value.Clock.Hour),
            Is.EqualTo(new[] { 0, 1, 2, 3 })
        );
        Assert.That(Comparison.Starts(Site(hours: 6), 10, loopSteps: 3), Has.Length.EqualTo(2));
    }

    [Test]
    public void A_stopped_comparison_resumes_and_changed_data_are_run_again()
    {
        ComparisonOptions options = new()
        {
            Horizons = 2,
            ClosedLoop = new() { Steps = 2 },
            OutputFolder = "out",
            Resume = true,
        };
        using CancellationTokenSource stop = new();
        MethodComparison part = Comparison.Methods([Site()], Two, options, StopAtThree, stop.Token);
        File.AppendAllText("out/finished.jsonl", "{\"format\":1,\"ke");
        MethodComparison whole = Comparison.Methods([Site()], Two, options);

        Assert.That(
            (part.Roots.Length, part.Summary.Rows[0].Figures["horizons"], part.Warnings[0][..25]),
            Is.EqualTo((3, 1.0, "Stopped after 3 of 6 runs"))
        );
        Assert.That(whole.Roots.Take(3).Select(run => run.Seconds), Is.EqualTo(part.Roots.Select(run => run.Seconds)));
        Assert.That(Comparison.Methods([Site()], Two, options).Loops, Is.EqualTo(whole.Loops).And.Length.EqualTo(2));
        Assert.That(
            Comparison.Methods([Site(peak: 70)], Two, options).Roots[0].Bound,
            Is.GreaterThan(whole.Roots[0].Bound!)
        );

        void StopAtThree(int done, int all)
        {
            if (done == 3)
            {
                stop.Cancel();
            }
        }
    }

    [Test]
    public void The_command_writes_a_row_for_each_horizon_and_method_with_plots()
    {
        Site().Save("site.json");
        Outcome outcome = Microgrid("compare site.json --methods steps,devices --horizons 3 --steps 2 --out out");
        string[][] rows = [.. File.ReadAllLines("out/horizons.csv").Skip(1).Select(line => line.Split(','))];
        RootSummary alone = Engine
            .Solve(
                Site(),
                new()
                {
                    Method = "devices",
                    RootOnly = true,
                    Gap = 1e-6,
                    Start = Timestamp.Parse(rows[5][1]),
                }
            )
            .Root!;

        Assert.That(
            outcome.Output,
            Does.Contain("hut: the root, over 3 horizons").And.Contain("hut: closed loop, over 2 steps"),
            outcome.Errors
        );
        Assert.That(
            (rows.Length, rows[5][2], rows[5][3], rows[5][6]),
            Is.EqualTo((6, "devices", $"{alone.Iterations}", Wording.Number(alone.Bound!.Value, 12)))
        );
        Assert.That(
            (double)Json("out/methods.json")["rows"]![0]!["total_cost"]!,
            Is.EqualTo(new Simulation(Site(), new() { Steps = 2, Solve = Two[0].Options }).Run().TotalCost)
        );
        Assert.That(new FileInfo("out/iterations.png").Length, Is.GreaterThan(5000));
    }

    [Test]
    public void A_method_of_one_s_own_is_compared_with_trad()
    {
        SolveOptions takesAll = new()
        {
            Method = "gnn-l2",
            Selection = new() { Selector = _ => [0, 1, 2, 3, 4, 5] },
        };
        MethodComparison comparison = Comparison.Methods(
            [BundledExamples.Load("small")],
            [new("mine", takesAll), new("all", new() { Method = "all" }), new("trad", new() { Method = "trad" })],
            new() { Horizons = 2 }
        );
        double?[] ratios = [.. comparison.Summary.Rows.Select(row => row.Figures["iterations_ratio"])];

        Assert.That(ratios[0], Is.EqualTo(ratios[1]).And.LessThan(1));
        Assert.That(comparison.Warnings, Is.Empty);
        Assert.That(
            comparison.Roots.Select(run => run.MasterValues.Length),
            Is.EqualTo(comparison.Roots.Select(run => run.Iterations))
        );
    }

    [Test]
    public void The_paper_s_figures_stand_beside_ours()
    {
        Succeeds("compare small --paper --methods trad,all --horizons 1 --steps 0 --out out");
        Assert.That(
            File.ReadAllLines("out/methods.md")[4..6].Select(row => string.Join('|', row.Split('|')[^4..])),
            Is.EqualTo(new[] { " 26 | 1.00 | 58 |", "  |  |  |" })
        );
        Assert.That(PaperFigures.Of("large-year", "gnn-mw"), Is.EqualTo((63, 262, 63 / 94.0)));
        Assert.That(Engine.Methods, Is.SupersetOf(PaperFigures.Methods));
    }

    [Test]
    public void Weights_and_selection_options_reach_the_methods_that_use_them_and_are_not_resumed_across()
    {
        Site().Save("site.json");
        const string Compare =
            "compare site.json --methods steps,gnn-l2,gnn-l2=own.safetensors --weights net.safetensors --out "
            + "out --resume --box-width";
        Array.ForEach(
            ["net.safetensors", "own.safetensors"],
            MadeUp.RandomWeights(new(GnnArchitecture.Attention)).ToFile().Write
        );
        Assert.That(
            new[] { RunsAfter($"{Compare} 0.1"), RunsAfter($"{Compare} 0.1"), RunsAfter($"{Compare} 0.2") },
            Is.EqualTo(new[] { 3, 3, 5 }),
            "steps has no box"
        );

        MadeUp.RandomWeights(new(GnnArchitecture.Attention), seed: 2).ToFile().Write("own.safetensors");
        Assert.That(RunsAfter($"{Compare} 0.2"), Is.EqualTo(6));

        static int RunsAfter(string command)
        {
            Succeeds(command);
            return File.ReadAllLines("out/finished.jsonl").Length;
        }
    }

    [Test]
    public void Running_out_of_time_is_flagged() =>
        Assert.That(
            Two.Select(method =>
                Comparison
                    .SolveRoot(Site(), method with { Options = method.Options with { TimeLimitSeconds = 0 } })
                    .TimedOut
            ),
            Is.All.True
        );

    [Test]
    public void A_convergence_plot_shows_the_distance_from_the_bound()
    {
        RootRun run = Root("a", "trad", 3) with { MasterValues = [1100, 101, 100] };
        Assert.That(
            Enumerable.Range(0, 4).Select(iteration => ComparisonPlots.LogGap(run, iteration)),
            Is.EqualTo(new[] { 1.0, -2, -6, -6 }).Within(1e-9)
        );
        Assert.That(ComparisonPlots.Quantile([1, 2, 4, 8], 0.5), Is.EqualTo(3));
        Assert.That(
            ComparisonPlots.Save(new([run]), "out").Select(Path.GetFileName),
            Is.EqualTo(new[] { "iterations.png", "seconds.png", "convergence.png" })
        );
    }

    [TestCase("--methods steps,fuzzy", "'fuzzy'")]
    [TestCase("--methods steps --horizons 0", "horizons: must be at least 1")]
    [TestCase("--methods steps,trad --weights site.json", "uses none")]
    [TestCase("--horizons 3", "Give --methods")]
    [TestCase("--methods steps --loops 2", "--steps or --days")]
    [TestCase("--methods steps --controllers mpc", "not both")]
    [TestCase("--methods steps --resume", "output folder")]
    [TestCase("--methods steps --steps 99", "too short")]
    [TestCase("--methods steps --out site.json", "cannot write the comparison")]
    [TestCase("site.json --steps 1", "one case")]
    public void Bad_options_are_refused(string options, string cause)
    {
        Site().Save("site.json");
        Outcome outcome = Microgrid($"compare site.json {options}");
        Assert.That(
            (outcome.Code, outcome.Errors.Contains(cause, StringComparison.Ordinal)),
            Is.EqualTo((2, true)),
            outcome.Errors
        );
    }

    private static RootRun Root(string name, string method, int iterations) =>
        new()
        {
            Case = name,
            Start = null,
            Method = method,
            Iterations = iterations,
            PricingRounds = iterations,
            Seconds = 1,
            Bound = 100,
            TimedOut = false,
            Infeasible = false,
            MasterValues = [],
        };

    private static MicrogridCase Site(int hours = 24, double peak = 60) =>
        new()
        {
            Name = "hut",
            StepMinutes = 60,
            HorizonSteps = 3,
            Start = NewYear,
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMaxKw = 100,
                    PMinKw = 10,
                    CostPerKwh = 0.3,
                    CostPerHour = 2,
                },
            ],
            Loads =
            [
                new() { Name = "load", PKw = Enumerable.Range(0, hours).Select(hour => peak - (hour % 24)).ToArray() },
            ],
        };
}
