using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Kinds;

/// <summary>A store's backup reserve is kept while there is a grid, and spent when there is none.</summary>
[DefaultFloatingPointTolerance(1e-5)]
public sealed class BackupReserveTests : Workspace
{
    [Test]
    public void It_is_a_floor_while_connected_and_is_released_in_an_outage([Values(60, 15)] int minutes)
    {
        // Of 10 kWh, 4 are free for the 8 that the first two hours need. The outage takes the other 6.
        MicrogridCase site = ByHand.Site(minutes, 4, Fields("<1, 1, 0, 0>", load: "<4, 4, 3, 3>"));
        Assert.That(ByHand.CostsInEveryMethod(site, 4).Schedule!.Devices["store"].EKwh[^1], Is.Zero);
        ByHand.Costs(ByHand.Site(minutes, 4, Fields("1", load: "<4, 4, 3, 3>")), 10);
    }

    [Test]
    public void The_checker_finds_a_reserve_that_is_spent_while_connected()
    {
        MicrogridCase site = ByHand.Site(60, 2, Fields("1", load: "4"));
        Schedule careless = Engine.Solve(site with { Storage = [site.Storage[0] with { BackupKwh = 0 }] }).Schedule!;
        Assert.That(
            Engine.Check(site, careless).Violations.Select(broken => (broken.Step, broken.Limit, broken.Amount)),
            Is.EqualTo(new[] { (1, "min_energy", 4.0) })
        );
        Assert.That(
            Engine.Check(site with { Grid = site.Grid! with { Connected = 0 } }, careless).Violations,
            Is.Empty
        );
    }

    [TestCase(100, new[] { 5.0, 0, 2, 4, 6, 6 })]
    [TestCase(6, new[] { 5.0, 0, 1, 2, 3, 4 })]
    public void It_returns_after_an_outage_as_fast_as_the_charger_and_the_grid_allow(int importKw, double[] expected)
    {
        MicrogridCase site = ByHand.Site(60, 6, Fields("<0, 0, 1, 1, 1, 1>", load: "5", importKw: importKw));
        Assert.That(Engine.Solve(site, ClosedLoop.Exact).Schedule!.Devices["store"].EKwh, Is.EqualTo(expected));
    }

    [TestCase(0, new[] { 0.0, 2, 4, 6 })]
    [TestCase(5, new[] { 5.0, 6, 6, 6 })]
    public void A_store_that_starts_below_it_is_brought_up_to_it(int initialKwh, double[] expected)
    {
        MicrogridCase site = ByHand.Site(60, 4, Fields("1", load: "1", initialKwh: initialKwh, price: "<4, 3, 2, 1>"));
        SolveResult result = Engine.Solve(site, ClosedLoop.Exact);
        Assert.That(result.Schedule!.Devices["store"].EKwh, Is.EqualTo(expected));
        Assert.That(result.Warnings, Is.Empty);
    }

    [Test]
    public void Every_controller_keeps_it_for_an_outage_that_nobody_foresaw(
        [Values("mpc", "load-following", "cycle-charging", "peak-shaving")] string controller
    )
    {
        MicrogridCase site = ClosedLoop.Hourly(Fields("[1, 1, 1, 0, 0, 1, 1, 1, 1]", load: "3"));
        ClosedLoop run = ClosedLoop.Run(
            site,
            new()
            {
                Steps = 8,
                Controller = controller,
                Surprises = true,
                Solve = ClosedLoop.Exact,
            }
        );
        double[] energy = [.. run.Steps.Select(step => step.Dispatch.Devices["store"].EKwh[0])];
        Assert.That(energy[..3], Is.All.AtLeast(6 - 1e-6));
        Assert.That(energy[4], Is.EqualTo(energy[2] - 6));
        Assert.That(energy[4..], controller == "mpc" ? Has.Some.EqualTo(6.0) : Is.Ordered);
        Assert.That(run.Steps.Select(step => step.Emergency), Is.All.False);
    }

    [Test]
    public void A_measured_outage_releases_it_and_a_measured_recovery_restores_it()
    {
        Controller controller = new(ClosedLoop.Hourly(Fields("1", load: "3")), new() { Solve = ClosedLoop.Exact });

        Assert.That(Step(0, connected: 1, kwh: 6).Setpoints["store"].PKw, Is.AtMost(1e-6));
        Assert.That(Step(1, connected: 0, kwh: 6).Setpoints["store"].PKw, Is.EqualTo(3.0));
        ControlAnswer later = Step(2, connected: 0, kwh: 3);
        Assert.That(later.Setpoints["store"].PKw, Is.EqualTo(3.0));
        Assert.That(later.Warnings, Has.None.Contains("floor"));
        Assert.That(Step(3, connected: 1, kwh: 0).Setpoints["store"].PKw, Is.EqualTo(-2.0));

        ControlAnswer Step(int hour, int connected, int kwh) =>
            controller.Step(
                Measurements.Parse(
                    $$"""{"grid": {"connected": {{connected}} }, "devices": {"store": {"e_kwh": {{kwh}} } } }"""
                ),
                new Timestamp(new DateTime(2026, 1, 1, hour, 0, 0))
            );
    }

    [Test]
    public void It_may_not_be_above_the_ceiling() =>
        Assert.That(
            () => Engine.Solve(ClosedLoop.Hourly(Fields("1", "1").Replace("\"backup_kwh\": 6", "\"backup_kwh\": 11"))),
            Throws.TypeOf<InputException>().With.Message.Contains("backup_kwh in step 0: 11 is above e_max_kwh")
        );

    private static string Fields(
        string connected,
        string load,
        int importKw = 100,
        int initialKwh = 10,
        string price = "1"
    ) =>
        $$"""
            "grid": {"import_price": {{price}}, "import_limit_kw": {{importKw}}, "connected": {{connected}} },
            "loads": [{"name": "town", "p_kw": {{load}} }],
            "storage": [{"name": "store", "charge_kw": 2, "discharge_kw": 10, "e_max_kwh": 10, "backup_kwh": 6,
                "e_initial_kwh": {{initialKwh}} }]
            """;
}
