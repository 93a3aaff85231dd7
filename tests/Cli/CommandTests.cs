using System.Diagnostics;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Tests.Cli;

public sealed class CommandTests : Workspace
{
    [SetUp]
    public void WriteCases()
    {
        WriteCase("ok.json", "[40, 60]");
        WriteCase("short.json", "[40, 130]");
    }

    [Test]
    public void Solve_prints_a_summary_and_writes_nothing()
    {
        Outcome outcome = Microgrid("solve ok.json");
        Assert.That(outcome, Has.Property("Code").Zero.And.Property("Errors").Empty);
        Assert.That(outcome.Output, Does.Contain("ok: optimal").And.Contain("objective 50,").And.Contain("on 2 of 2"));
        Assert.That(Directory.GetFiles("."), Has.Length.EqualTo(2));
    }

    [Test]
    public void Several_cases_each_get_a_result_and_the_highest_exit_code()
    {
        Outcome outcome = Microgrid("solve missing.json short.json ok.json --out results");
        Assert.That(outcome.Code, Is.EqualTo(3));
        Assert.That(
            outcome.Errors,
            Does.Contain("missing.json").And.Contain("short.json: ").And.Contain("step 1").And.Contain("30 kW")
        );
        Assert.That((string?)Json("results/short.json")["status"], Is.EqualTo("infeasible"));
        Assert.That((double?)Json("results/ok.json")["objective"], Is.EqualTo(50).Within(1e-6));
    }

    [Test]
    public void An_emergency_plan_is_a_success()
    {
        Succeeds("solve short.json --emergency --out results/");
        Assert.That((string?)Json("results/short.json")["status"], Is.EqualTo("emergency"));
    }

    [Test]
    public void A_solve_stopped_before_any_schedule_exits_4_and_still_writes_its_result()
    {
        Assert.That(Microgrid("solve medium --out result.json", cancellation: new(canceled: true)).Code, Is.EqualTo(4));
        Assert.That((string?)Json("result.json")["status"], Is.EqualTo("no_schedule"));
    }

    [Test]
    public void Check_accepts_a_result_and_refuses_it_once_altered()
    {
        Succeeds("solve ok.json --out result.json");
        Succeeds("check ok.json result.json");
        JsonNode result = Json("result.json");
        result["devices"]!["diesel"]!["p_kw"]![1] = 55;
        File.WriteAllText("result.json", result.ToJsonString());
        Outcome outcome = Microgrid("check ok.json result.json");
        Assert.That(outcome.Code, Is.EqualTo(3));
        Assert.That(outcome.Output, Does.Contain("step 1").And.Contain("5 kW"));
    }

    [Test]
    public void Check_takes_the_start_from_the_result()
    {
        Succeeds("solve village --start 2020-07-02T12:00 --out result.json");
        Succeeds("check village result.json");
        Assert.That(Microgrid("check village result.json --start 2020-01-01T00:00").Code, Is.EqualTo(3));
    }

    [TestCase("frobnicate", "frobnicate")]
    [TestCase("solve", "solve")]
    [TestCase("solve ok.json --gapp 0.1", "the nearest is '--gap'")]
    [TestCase("solve ok.json --gap wide", "--gap")]
    [TestCase("solve ok.json --gap -1", "gap")]
    [TestCase("solve ok.json --method magic", "magic")]
    [TestCase("solve ok.json --solver gurobi", "gurobi")]
    [TestCase("solve ok.json --solver cplex --solver-path nowhere", "no CPLEX library at nowhere")]
    [TestCase("solve ok.json --accelerator tpu", "accelerator: 'tpu'")]
    [TestCase("solve ok.json --weights w.bin", "weights: the method 'auto' uses none")]
    [TestCase("solve ok.json --start noon", "--start")]
    [TestCase("solve ok.json --out ok.json", "would replace the case")]
    [TestCase("solve ok.json other/ok.json --out results", "would share the result file")]
    [TestCase("solve small --series missing.csv", "missing.csv")]
    [TestCase("export ok.json", "--out")]
    [TestCase("example castle", "'village'")]
    [TestCase("simulate ok.json", "exactly one of")]
    [TestCase("simulate ok.json --steps 1 --days 1", "exactly one of")]
    [TestCase("simulate ok.json --steps 0", "at least 1")]
    [TestCase("simulate ok.json --days NaN", "--days")]
    [TestCase("simulate ok.json --steps 3", "p_kw")]
    [TestCase("simulate ok.json --steps 1 --forecast arima", "'arima'")]
    [TestCase("simulate ok.json --steps 1 --resume", "output folder")]
    [TestCase("compare ok.json --steps 1 --controllers mpc,fuzzy", "'fuzzy'")]
    [TestCase("step ok.json", "--state")]
    [TestCase("step ok.json --state s.json --time noon", "--time")]
    [TestCase("step ok.json --state s.json --out s.json", "would replace")]
    [TestCase("step ok.json --state s.json --forecast perfect", "'perfect'")]
    [TestCase("step ok.json --state s.json --measured absent.json", "no such file")]
    [TestCase("simulate ok.json --steps 1 --controller fuzzy", "'fuzzy'")]
    [TestCase("simulate ok.json --steps 1 --out ok.json", "cannot write")]
    public void Bad_input_gets_one_line_and_exit_2(string arguments, string cause)
    {
        Outcome outcome = Microgrid(arguments);
        Assert.That(outcome, Has.Property("Code").EqualTo(2).And.Property("Output").Empty);
        Assert.That(outcome.Errors.TrimEnd(), Does.StartWith("error: ").And.Contain(cause).And.Not.Contain("\n"));
    }

    [TestCase("", "simulate")]
    [TestCase("solve --help", "--time-limit")]
    [TestCase("info", "highs (HiGHS 1.12")]
    [TestCase("example", "Baran-Wu")]
    public void Information_goes_to_standard_output(string arguments, string expected) =>
        Assert.That(
            Microgrid(arguments),
            Has.Property("Code").Zero.And.Property("Errors").Empty.And.Property("Output").Contains(expected)
        );

    [Test]
    public void The_version_is_the_engines() =>
        Assert.That(
            Microgrid("--version").Output.TrimEnd(),
            Is.EqualTo(typeof(Engine).Assembly.GetName().Version!.ToString(3))
        );

    [Test]
    public void Names_are_never_markup_or_terminal_escapes()
    {
        File.Copy("ok.json", "odd.json");
        File.WriteAllText(
            "odd.json",
            File.ReadAllText("odd.json").Replace("diesel", @"[red]x\u202E[/", StringComparison.Ordinal)
        );
        Assert.That(Microgrid("solve odd.json").Output, Does.Contain("[red]x?[/"));
        Assert.That(Microgrid("solve \u001b[2J.json").Errors, Does.Contain("?[2J.json"));
    }

    [Test]
    public void Export_writes_the_model()
    {
        Succeeds("export ok.json --out model.mps");
        Assert.That(File.ReadAllText("model.mps"), Does.Contain("COLUMNS").And.Contain("ENDATA"));
    }

    [Test]
    public void An_edited_example_is_replaced_only_by_force()
    {
        Succeeds("example village --out site");
        Succeeds("example village --out site");
        File.AppendAllText("site/village.json", "// mine");
        Assert.That(
            Microgrid("example village --out site"),
            Has.Property("Code").EqualTo(2).And.Property("Errors").Contains("--force")
        );
        Assert.That(File.ReadAllText("site/village.json"), Does.EndWith("// mine"));
        Succeeds("example village --out site --force");
        Assert.That(File.ReadAllText("site/village.json"), Does.Not.Contain("// mine"));
    }

    [TestCase(false)]
    [TestCase(true)]
    public void Simulate_writes_a_summary_and_a_row_per_step(bool watched)
    {
        Outcome outcome = Microgrid("simulate ok.json --steps 2 --out run", watched);
        Assert.That(outcome.Code, Is.Zero, outcome.Errors);
        Assert.That(outcome.Errors, watched ? Is.Not.Empty : Is.Empty);
        Assert.That((double?)Json("run/summary.json")["total_cost"], Is.EqualTo(50).Within(1e-6));
        Assert.That(
            File.ReadAllLines("run/dispatch.csv"),
            Is.EqualTo(
                new[]
                {
                    "time,grid.p_kw,grid.q_kvar,diesel.p_kw,diesel.q_kvar,diesel.on,town.p_kw,town.q_kvar,cost,emergency",
                    "0,0,0,40,0,1,40,0,20,0",
                    "60,0,0,60,0,1,60,0,30,0",
                }
            )
        );
    }

    [Test]
    [Platform(Exclude = "Win")]
    [CancelAfter(120_000)]
    public async Task A_terminated_simulation_keeps_the_steps_that_it_ran(CancellationToken hung)
    {
        WriteCase("endless.json", "40");
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "microgrid.dll"),
            "simulate",
            "endless.json",
            "--days",
            "1e6",
            "--out",
            "run",
        ];
        using Process program = Process.Start(
            new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        using CancellationTokenRegistration cleanUp = hung.Register(program.Kill);
        while (
            !program.HasExited && !(File.Exists("run/dispatch.csv") && new FileInfo("run/dispatch.csv").Length > 200)
        )
        {
            await Task.Delay(20, hung);
        }

        using Process signal = Process.Start("sh", ["-c", $"kill -TERM {program.Id}"]);
        await program.WaitForExitAsync(hung);
        Assert.That(program.ExitCode, Is.Zero);
        Assert.That(await program.StandardError.ReadToEndAsync(hung), Does.Contain("Stopped after"));
        Assert.That(
            (int?)Json("run/summary.json")["steps"],
            Is.Positive.And.EqualTo(File.ReadLines("run/dispatch.csv").Count() - 1)
        );
    }

    private static void WriteCase(string path, string load) =>
        File.WriteAllText(
            path,
            $$"""
            {"step_minutes": 60, "horizon_steps": 2,
             "generators": [{"name": "diesel", "p_max_kw": 100, "cost_per_kwh": 0.5}],
             "loads": [{"name": "town", "p_kw": {{load}}}]}
            """
        );
}
