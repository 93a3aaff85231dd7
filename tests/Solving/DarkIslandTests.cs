using MicrogridEngine.Tests.Operation;
using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Solving;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class DarkIslandTests
{
    private const string Battery =
        ", 'storage': [{'name': 'battery', 'charge_kw': 9, 'e_initial_kwh': 0, 'e_max_kwh': 9, 'discharge_kw': ";
    private const string Diesel =
        ", 'generators': [{'name': 'diesel', 'p_min_kw': 10, 'p_max_kw': 50, 'cost_per_kwh': 0.3";

    private static readonly string[] Controllers = ["mpc", "load-following", "cycle-charging"];

    [TestCase("", 200)]
    [TestCase(", 'min_grid_forming': 1", 200)]
    [TestCase(Battery + "9}]", 0)]
    [TestCase(Battery + "9, 'grid_forming': true}]", 0)]
    [TestCase(Battery + "9, 'grid_forming': false}]", 200)]
    [TestCase(Battery + "0}]", 200)]
    [TestCase(Diesel + "}]", 0)]
    [TestCase(Diesel + ", 'grid_forming': false}]", 200)]
    [TestCase(Diesel + ", 'available': <1, 1, 0, 1>}]", 100)]
    public void An_outage_is_dark_unless_something_holds_the_island(string fields, double unservedKwh)
    {
        MicrogridCase site = MicrogridCase.Parse(Sunny(fields).ToJson());
        foreach (string controller in Controllers)
        {
            Assert.That(
                Simulate(site, controller, "persistence").Summary.UnservedKwh,
                Is.EqualTo(unservedKwh),
                controller
            );
        }

        foreach (string method in (string[])["milp", "steps", "devices"])
        {
            SolveResult result = Engine.Solve(site, ClosedLoop.Exact with { Method = method, Emergency = true });
            Assert.That(result.Report!.UnservedKwh, Is.EqualTo(unservedKwh), method);
            Assert.That(result.Report.Violations.Select(violation => violation.Limit), Has.None.EqualTo("dark_island"));
        }
    }

    [Test]
    public void A_generator_runs_to_let_the_sun_serve_the_load([Values("mpc", "load-following")] string controller)
    {
        MicrogridCase site = Sunny(Diesel + "}]");
        CostsInEveryMethod(site, 2 * 10 * 0.3);
        Assert.That(
            Simulate(site, controller).Summary,
            Has.Property("TotalCost").EqualTo(6.0).And.Property("Emergencies").Zero
        );
    }

    [Test]
    public void Loads_that_may_be_shed_go_dark_with_no_emergency()
    {
        MicrogridCase site = Sunny(Battery + "9, 'grid_forming': false}]");
        CostsInEveryMethod(site with { Loads = [site.Loads[0] with { Kind = LoadKind.Interruptible }] }, 200 * 2);
    }

    [Test]
    public void Solar_that_forms_a_grid_holds_the_island([Values(0, 1)] int minGridForming)
    {
        MicrogridCase site = Sunny("") with { MinGridForming = minGridForming };
        MicrogridCase forming = site with { Renewables = [site.Renewables[0] with { GridForming = true }] };
        Schedule lit = CostsInEveryMethod(forming, 0).Schedule!;
        Assert.That(Simulate(forming, "load-following").Summary.Emergencies, Is.Zero);
        Assert.That(
            Engine.Check(site, lit).Violations,
            Does.Contain(new Violation(1, "dark_island", "sun", 100, "kW"))
        );
    }

    [Test]
    public void An_infeasible_case_names_the_cause() =>
        Assert.That(Engine.Solve(Sunny("")).Message, Does.Contain("the lack of a grid-forming unit"));

    [Test]
    public void A_site_that_never_has_a_grid_holds_itself() => Costs(Sunny("") with { Grid = null }, 0);

    [Test]
    public void A_measured_outage_is_dark()
    {
        Controller controller = new(
            Sunny("") with
            {
                Grid = new MarketGrid { ImportPrice = 0.15, ImportLimitKw = 500 },
            }
        );
        Schedule plan = controller.Step(new() { GridConnected = false }, Timestamp.Parse("2026-01-01")).Plan;
        Assert.That(plan.Devices["sun"].PKw[0], Is.Zero);
    }

    private static MicrogridCase Sunny(string fields) =>
        Site(
            60,
            4,
            """
            'grid': {'import_price': 0.15, 'import_limit_kw': 500, 'connected': <1, 0, 0, 1>},
            'renewables': [{'name': 'sun', 'p_kw': 150}], 'loads': [{'name': 'office', 'p_kw': 100}]
            """ + fields
        );
}
