using MicrogridEngine.Tests.Operation;
using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class SelfDischargeTests
{
    private const string Battery =
        "'name': 'battery', 'charge_kw': 500, 'discharge_kw': 500, 'e_initial_kwh': 100, 'e_max_kwh': 100";
    private const string Leaky = Battery + ", 'self_discharge_per_hour': 0.1";

    [Test]
    public void An_idle_store_sinks_through_its_floor_with_no_emergency(
        [Values(60, 15)] int minutes,
        [Values("mpc", "load-following")] string controller
    )
    {
        MicrogridCase site = Site(minutes, 2, $"'storage': [{{{Leaky}, 'e_min_kwh': 95, 'end_value_per_kwh': 1}}]");
        Assert.That(Costs(site, 19).Schedule!.Devices["battery"].EKwh[^1], Is.EqualTo(81.0));
        Assert.That(
            Simulate(site, controller).Summary,
            Has.Property("StoredChangeKwh").EqualTo(-19.0).And.Property("Emergencies").Zero
        );
    }

    /// <summary>Even a store that keeps nothing from one step to the next can be full at a step's end.</summary>
    [TestCase(0.1, 19)]
    [TestCase(1, 100)]
    public void A_final_energy_is_made_up_in_the_last_step(double loss, double cost)
    {
        foreach (int minutes in (int[])[60, 15])
        {
            MicrogridCase site = Site(
                minutes,
                2,
                $"'storage': [{{{Battery}, 'e_final_kwh': 100}}], 'grid': {{'import_price': 1, 'import_limit_kw': 500}}"
            );
            Costs(site with { Storage = [site.Storage[0] with { SelfDischargePerHour = loss }] }, cost);
        }
    }

    /// <summary>Idle, it would hold 90, 81 and 72.9 kWh.</summary>
    [TestCase("80", 7.1)]
    [TestCase("[0, 0, 95]", 22.1)]
    public void A_floor_holds_where_the_loss_can_be_made_up(string floor, double cost) =>
        CostsInEveryMethod(
            Site(
                60,
                3,
                $"'storage': [{{{Leaky}, 'e_min_kwh': {floor}}}], 'grid': {{'import_price': 1, 'import_limit_kw': 500}}"
            ),
            cost
        );

    [Test]
    public void Closed_loop_tops_a_store_up_to_its_floor()
    {
        ClosedLoop run = Simulate(
            Site(
                60,
                3,
                $"'storage': [{{{Leaky}, 'e_min_kwh': 100}}], 'grid': {{'import_price': 0.2, 'import_limit_kw': 500}}"
            )
        );
        Assert.That(run.Power("battery"), Is.All.EqualTo(-10.0));
    }

    [Test]
    public void It_goes_on_through_the_steps_that_a_live_controller_skips()
    {
        Controller controller = new(Site(60, 1, $"'storage': [{{{Leaky}}}]"));
        controller.Step(new(), Timestamp.Parse("2026-01-01T00:00"));
        Assert.That(
            controller.Step(new(), Timestamp.Parse("2026-01-01T02:00")).Plan.Devices["battery"].EKwh[0],
            Is.EqualTo(72.9)
        );
    }
}
