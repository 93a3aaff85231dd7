using System.Text.Json.Nodes;
using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

public sealed class ResumeTests : Workspace
{
    private const string Village = "simulate village --start 2020-07-02T04:00";

    [Test]
    public void A_run_restored_at_every_step_equals_an_unbroken_one()
    {
        MicrogridCase site = ClosedLoop.Hourly(CarryTests.EveryKind, horizon: 3);
        SimulationSummary unbroken = new Simulation(site, new() { Steps = 10, OutputFolder = "unbroken" }).Run(),
            resumed = unbroken;
        for (int steps = 1; steps <= 10; steps++)
        {
            List<int> taken = [];
            resumed = new Simulation(
                site,
                new()
                {
                    Steps = steps,
                    OutputFolder = "resumed",
                    Resume = true,
                }
            ).Run(step => taken.Add(step.Index));
            Assert.That(taken, Is.EqualTo(new[] { steps - 1 }));
        }

        Assert.That(File.ReadAllText("resumed/dispatch.csv"), Is.EqualTo(File.ReadAllText("unbroken/dispatch.csv")));
        Assert.That(
            (resumed.TotalCost, resumed.MeanIterations, resumed.ForecastErrors["town"]),
            Is.EqualTo((unbroken.TotalCost, unbroken.MeanIterations, unbroken.ForecastErrors["town"]))
        );
    }

    /// <summary>
    /// A kill leaves an old checkpoint or none, any number of later rows, and perhaps half of one. The forecaster is
    /// refitted at 06:00.
    /// </summary>
    [Test]
    public void Rows_written_after_the_checkpoint_are_taken_again([Values(0, 5, 11)] int checkpointSteps)
    {
        Succeeds($"{Village} --steps 16 --out unbroken");
        Directory.CreateDirectory("killed");
        if (checkpointSteps > 0)
        {
            Succeeds($"{Village} --steps {checkpointSteps} --out killed");
        }

        File.WriteAllText("killed/dispatch.csv", File.ReadAllText("unbroken/dispatch.csv")[..^170]);
        Succeeds($"{Village} --steps 16 --out killed --resume");
        Assert.That(File.ReadAllText("killed/dispatch.csv"), Is.EqualTo(File.ReadAllText("unbroken/dispatch.csv")));
        Assert.That(
            Json("killed/summary.json")["forecast_errors"]!.ToJsonString(),
            Is.EqualTo(Json("unbroken/summary.json")["forecast_errors"]!.ToJsonString())
        );
    }

    [TestCase("--steps 4 --forecast persistence", null, "other options")]
    [TestCase("--steps 1", null, "already taken 2 steps")]
    [TestCase("--steps 4", "checkpoint.json", "cannot be resumed")]
    [TestCase("--steps 4", "emergencies.csv", "cannot be resumed")]
    public void What_cannot_be_resumed_is_refused_and_left_alone(string options, string? cutShort, string message)
    {
        ClosedLoop.Hourly(CarryTests.EveryKind).Save("site.json");
        Succeeds("simulate site.json --steps 2 --out run");
        string rows = File.ReadAllText("run/dispatch.csv");
        if (cutShort is not null)
        {
            File.WriteAllText($"run/{cutShort}", File.ReadAllText($"run/{cutShort}")[..20]);
        }

        Assert.That(
            Microgrid($"simulate site.json {options} --out run --resume"),
            Has.Property("Code").EqualTo(2).And.Property("Errors").Contains(message)
        );
        Assert.That((File.ReadAllText("run/dispatch.csv"), File.Exists("run/summary.json")), Is.EqualTo((rows, true)));
    }

    [Test]
    public void A_run_under_a_rule_resumes()
    {
        Succeeds($"{Village} --controller load-following --steps 4 --out unbroken");
        Succeeds($"{Village} --controller load-following --steps 2 --out resumed");
        Succeeds($"{Village} --controller load-following --steps 4 --out resumed --resume");
        Assert.That(File.ReadAllText("resumed/dispatch.csv"), Is.EqualTo(File.ReadAllText("unbroken/dispatch.csv")));
    }

    [TestCase("--maker smoothed", "--maker perturbed", "'maker'")]
    [TestCase("--discount 0.2", "--discount 0.3", "'centre'")]
    [TestCase("--box-width 0.2", "--box-width 0.3", "'distance'")]
    [TestCase("--box-width 0.2", "--box-width 0.2 --distance piecewise", "'distance'")]
    [TestCase("--weights one", "--weights other", "'weights'")]
    [TestCase("--weights one", "--weights copy", null)]
    [TestCase("--maker smoothed", "--maker smoothed --threads 1 --time-limit 30 --accelerator cpu", null)]
    public void Functions_and_weights_are_told_apart(string first, string then, string? changed)
    {
        foreach ((string name, int rounds) in new[] { ("one", 1), ("copy", 1), ("other", 2) })
        {
            File.Copy(
                Path.Combine(AppContext.BaseDirectory, "Learning", "Fixture", $"attention-{rounds}.safetensors"),
                name
            );
        }

        Shop().Save("shop.json");
        const string Run = "simulate shop.json --controller load-following --method gnn-l2 --out run --resume";
        Succeeds($"{Run} --steps 1 {first}");
        Assert.That(
            Microgrid($"{Run} --steps 2 {then}"),
            changed is null
                ? Has.Property("Code").Zero
                : Has.Property("Code").EqualTo(2).And.Property("Errors").Contains($"other options ({changed})")
        );
    }

    [Test]
    public void Every_option_is_stored_or_is_known_to_be_free()
    {
        string[] free =
        [
            "Steps",
            "OutputFolder",
            "Resume",
            "Solve",
            "Selection",
            "TimeLimitSeconds",
            "Threads",
            "SolverPath",
            "Accelerator",
            "RootOnly",
            "Emergency",
            "Prices",
            "OnIteration",
        ];
        IEnumerable<string> options = new[]
        {
            typeof(SimulationOptions),
            typeof(SolveOptions),
            typeof(SelectionOptions),
        }.SelectMany(type => type.GetProperties(), (_, option) => option.Name);
        IEnumerable<string> stored = RunSetting
            .Of(new() { Steps = 1 })
            .Keys.Select(name =>
                name switch
                {
                    "forecast-file" => "SuppliedForecasts",
                    "maker" => "CandidateMaker",
                    _ => name.Replace("-", "", StringComparison.Ordinal),
                }
            );
        Assert.That(stored, Is.EquivalentTo(options.Except(free)).IgnoreCase);
    }

    /// <summary>
    /// The checkpoint is edited to be one from a version with another default gap, or with no such option.
    /// </summary>
    [TestCase("""{"value": "0.01", "is_default": true}""", "", 0)]
    [TestCase("""{"value": "0.01", "is_default": true}""", "--gap 0.01", 0)]
    [TestCase("""{"value": "0.001", "is_default": false}""", "--gap 0.001", 0)]
    [TestCase("""{"value": "0.01", "is_default": true}""", "--gap 0.02", 2)]
    [TestCase("""{"value": "0.01", "is_default": false}""", "", 2)]
    [TestCase(null, "", 0)]
    [TestCase(null, "--gap 0.02", 2)]
    public void The_same_command_resumes_after_an_upgrade(string? storedGap, string options, int code)
    {
        Shop().Save("shop.json");
        Succeeds("simulate shop.json --steps 1 --out run");
        JsonNode checkpoint = Json("run/checkpoint.json");
        Assert.That(checkpoint["options"]!.AsObject().Remove("gap"));
        if (storedGap is not null)
        {
            checkpoint["options"]!["gap"] = JsonNode.Parse(storedGap);
        }

        File.WriteAllText("run/checkpoint.json", checkpoint.ToJsonString());
        Assert.That(Microgrid($"simulate shop.json --steps 2 --out run --resume {options}").Code, Is.EqualTo(code));
    }

    [Test]
    public void The_case_and_its_past_must_be_the_same_but_not_its_name_or_its_future()
    {
        Run(Shop(), steps: 2);
        Assert.That(
            () => Run(Shop() with { HorizonSteps = 1 }, steps: 3),
            Throws.TypeOf<InputException>().With.Message.Contains("another case")
        );
        Assert.That(
            () => Run(Shop(second: 7), steps: 3),
            Throws.TypeOf<InputException>().With.Message.Contains("other data")
        );
        Assert.That(
            Run(Shop(third: 7) with { Name = "renamed" }, steps: 3).TotalCost,
            Is.EqualTo(1 + 2 + 7).Within(1e-6)
        );

        static SimulationSummary Run(MicrogridCase site, int steps) =>
            new Simulation(
                site,
                new()
                {
                    Steps = steps,
                    OutputFolder = "run",
                    Resume = true,
                }
            ).Run();
    }

    [Test]
    public void A_file_keeps_the_columns_that_it_began_with()
    {
        const string Begun = "time,\"a,\nb\",cost\n0,1,2\n";
        File.WriteAllText("rows.csv", Begun + "5,");
        using (RowFile file = new("rows.csv", ["time", "cost", "added", "a,\nb"], Begun.Length))
        {
            file.Open();
            file.Append(["5", "4", "9", "3"]);
        }

        Assert.That(File.ReadAllText("rows.csv"), Is.EqualTo(Begun + "5,3,4\n"));
    }

    [TestCase("emergency", "emergencY", "has a column that this run does not write, 'emergencY'")]
    [TestCase("\n", "\r\n", "has been changed")]
    public void An_edited_table_is_refused(string text, string edited, string message)
    {
        Shop().Save("shop.json");
        Succeeds("simulate shop.json --steps 2 --out run");
        File.WriteAllText(
            "run/dispatch.csv",
            File.ReadAllText("run/dispatch.csv").Replace(text, edited, StringComparison.Ordinal)
        );
        Assert.That(
            Microgrid("simulate shop.json --steps 3 --out run --resume"),
            Has.Property("Code").EqualTo(2).And.Property("Errors").Contains(message)
        );
    }

    private static MicrogridCase Shop(double second = 2, double third = 3) =>
        new()
        {
            StepMinutes = 60,
            HorizonSteps = 2,
            Series = SeriesSet.FromColumns(
                Timestamp.Parse("2026-03-01T00:00"),
                60,
                new Dictionary<string, double[]> { ["kw"] = [1, second, third] }
            ),
            Grid = new MarketGrid { ImportPrice = 1, ImportLimitKw = 10 },
            Loads = [new() { Name = "shop", PKw = StepValue.Series("kw") }],
        };
}
