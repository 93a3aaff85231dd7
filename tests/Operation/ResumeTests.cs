using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

public sealed class ResumeTests : Workspace
{
    private const string Village = "simulate village --start 2020-07-02T04:00";

    [Test]
    public void A_run_restored_at_every_step_equals_an_unbroken_one()
    {
        MicrogridCase site = ClosedLoop.Hourly(CarryTests.EveryKind, horizon: 3);
        SimulationSummary unbroken = new Simulation(site, new() { Steps = 10, OutputFolder = "unbroken" }).Run(), resumed = unbroken;
        for (int steps = 1; steps <= 10; steps++)
        {
            List<int> taken = [];
            resumed = new Simulation(site, new() { Steps = steps, OutputFolder = "resumed", Resume = true }).Run(step => taken.Add(step.Index));
            Assert.That(taken, Is.EqualTo(new[] { steps - 1 }));
        }

        Assert.That(File.ReadAllText("resumed/dispatch.csv"), Is.EqualTo(File.ReadAllText("unbroken/dispatch.csv")));
        Assert.That((resumed.TotalCost, resumed.MeanIterations, resumed.ForecastErrors["town"]), Is.EqualTo((unbroken.TotalCost, unbroken.MeanIterations, unbroken.ForecastErrors["town"])));
    }

    /// <summary>A kill leaves an old checkpoint or none, any number of later rows, and perhaps half of one. The forecaster is refitted at 06:00.</summary>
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
        Assert.That(Json("killed/summary.json")["forecast_errors"]!.ToJsonString(), Is.EqualTo(Json("unbroken/summary.json")["forecast_errors"]!.ToJsonString()));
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

        Assert.That(Microgrid($"simulate site.json {options} --out run --resume"), Has.Property("Code").EqualTo(2).And.Property("Errors").Contains(message));
        Assert.That((File.ReadAllText("run/dispatch.csv"), File.Exists("run/summary.json")), Is.EqualTo((rows, true)));
    }
}
