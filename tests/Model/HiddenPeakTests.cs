namespace MicrogridEngine.Tests;

[DefaultFloatingPointTolerance(1e-4)]
internal sealed class HiddenPeakTests
{
    private const string Remedy = "set step_minutes to 15";

    private static readonly double[] Spike = [100, 400, 100, 100, 100, 100, 100, 100];

    [Test]
    public void A_step_that_hides_a_billed_peak_is_refused()
    {
        MicrogridCase site = Office(60, Spike);
        Assert.That(CaseText.Refusal(() => Engine.Solve(site)), Does.Contain("'office'").And.Contain(Remedy));
        Assert.That(CaseText.Refusal(() => _ = new Simulation(site, new() { Steps = 2 })), Does.Contain(Remedy));
        Assert.That(
            CaseText.Refusal(() => new Controller(site).Step(new(), Timestamp.Parse("2026-07-01"))),
            Does.Contain(Remedy)
        );
    }

    [Test]
    public void The_step_that_is_named_bills_it_in_full() =>
        Assert.That(Engine.Solve(Office(15, Spike)).Objective, Is.EqualTo(8027.5));

    [Test]
    public void Data_that_hold_through_each_step_are_billed_as_they_are() =>
        Assert.That(Engine.Solve(Office(60, [175, 175, 175, 175, 100, 100, 100, 100])).Objective, Is.EqualTo(3527.5));

    [Test]
    public void A_peak_outside_the_charged_hours_hides_nothing() =>
        Assert.That(Engine.Solve(Office(60, Spike, StepValue.PerStep(0, 1))).Objective, Is.EqualTo(2027.5));

    [Test]
    public void An_appliance_can_hide_a_peak_too()
    {
        Appliance kiln = new()
        {
            Name = "kiln",
            ProfileKw = [40],
            ProfileStepMinutes = 15,
            EarliestMinute = 0,
            DeadlineMinute = 120,
        };
        MicrogridCase site = Office(60, new double[8]) with { Appliances = [kiln] };
        Assert.That(CaseText.Refusal(() => Engine.Solve(site)), Does.Contain("'kiln'").And.Contain(Remedy));
    }

    private static MicrogridCase Office(int stepMinutes, double[] quarterHourKw, StepValue? when = null) =>
        new()
        {
            StepMinutes = stepMinutes,
            HorizonSteps = 120 / stepMinutes,
            Series = SeriesSet.FromColumns(
                Timestamp.Parse("2026-07-01"),
                15,
                new Dictionary<string, double[]> { ["kw"] = quarterHourKw }
            ),
            Grid = new MarketGrid
            {
                ImportPrice = 0.1,
                ImportLimitKw = 1000,
                DemandCharges =
                [
                    new()
                    {
                        PerKw = 20,
                        IntervalMinutes = 15,
                        When = when ?? 1,
                    },
                ],
            },
            Loads = [new() { Name = "office", PKw = StepValue.Series("kw") }],
        };
}
