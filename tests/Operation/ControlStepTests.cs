using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

[DefaultFloatingPointTolerance(1e-6)]
public sealed class ControlStepTests : Workspace
{
    private static readonly Timestamp Midnight = Timestamp.Parse("2026-01-01T00:00");

    private static readonly MicrogridCase Site = ClosedLoop.Hourly(
        """
        "start": "2026-01-01T00:00",
        "grid": {"import_price": [0.1, 0.5, 0.1, 0.6, 0.2, 0.7], "import_limit_kw": 200, "demand_charge_per_kw": 0.01},
        "loads": [{"name": "town", "p_kw": [10, 20, 30, 40, 50, 60]}],
        "storage": [{"name": "store", "charge_kw": 15, "discharge_kw": 15, "e_max_kwh": 40, "e_initial_kwh": 5,
                     "end_value_per_kwh": "auto"}]
        """
    );

    [Test]
    public void A_simulation_and_a_live_controller_that_observe_the_same_do_the_same()
    {
        // A live controller takes the case's series as forecasts that may be wrong, so the simulation is given them
        // too.
        SeriesSet forecasts = SeriesSet.FromColumns(
            Midnight,
            60,
            new Dictionary<string, double[]> { ["town"] = [10, 20, 30, 40, 50, 60] }
        );
        double[] simulated = ClosedLoop
            .Run(
                Site,
                new()
                {
                    Steps = 5,
                    SuppliedForecasts = forecasts,
                    Solve = ClosedLoop.Exact,
                }
            )
            .Power("store");
        Controller controller = new(Site, new() { Solve = ClosedLoop.Exact });

        Assert.That(simulated, Has.Some.Positive.And.Some.Negative);
        Assert.That(
            Enumerable.Range(0, 5).Select(hour => controller.Step(time: At(hour)).Setpoints["store"].PKw),
            Is.EqualTo(simulated)
        );
    }

    [Test]
    public void A_step_that_is_taken_again_from_the_same_state_leaves_the_same_state()
    {
        ControlState state = Take(Observe(0, ControlState.Initial), ControlState.Initial).Next;
        Observation observed = Observe(1, state);
        string before = Stored(state),
            after = Stored(Take(observed, state).Next);

        Assert.That(after, Is.Not.EqualTo(before));
        Assert.That((Stored(Take(observed, state).Next), Stored(state)), Is.EqualTo((after, before)));

        static ControlStep Take(Observation observed, ControlState state) =>
            ControlStep.Take(observed, state, new(ClosedLoop.Exact), CancellationToken.None);

        static string Stored(ControlState state) =>
            System.Text.Json.JsonSerializer.Serialize(state, StoredJson.Options);
    }

    [Test]
    public void A_simulated_step_sees_only_the_past_and_can_look_as_far_ahead_as_the_prices_go()
    {
        Observation observed = Observe(3, ControlState.Initial);

        Assert.That(observed.PastNetKw(), Is.EqualTo(new double[] { 10, 20, 30 }));
        Assert.That((observed.Present.Loads[0].PKw[0], observed.Forecast.Loads[0].PKw[0]), Is.EqualTo((40, 30)));
        Assert.That(observed.Ahead(100).HorizonSteps, Is.EqualTo(3));
    }

    [Test]
    public void A_live_step_has_the_measurements_before_the_present_as_its_past()
    {
        Controller controller = new(Site, new() { StateFile = "state.json" });
        controller.Step(Town(11), At(0));
        controller.Step(Town(22), At(1));
        ControllerState state = StoredJson.Load<ControllerState>(
            "state.json",
            ControllerState.CurrentFormat,
            _ => true,
            ""
        )!;
        LiveTimeline timeline = new(Site, Midnight);
        LiveForecasts forecasts = new(
            timeline.Window(2),
            timeline,
            LiveMoment.Of(timeline, At(2), state),
            state,
            new(),
            new(false)
        );

        forecasts.Fill(Town(33), supplied: null);
        Assert.That(forecasts.PastNetKw(), Is.EqualTo(new double[] { 11, 22 }));

        static Measurements Town(double kw) =>
            new() { Devices = new Dictionary<string, DeviceMeasurement> { ["town"] = new() { PKw = kw } } };
    }

    [Test]
    public void A_number_that_has_no_property_is_read_by_name_and_warned_of_once_if_no_kind_takes_it()
    {
        Measurements measured = Measurements.Parse("""{"devices": {"store": {"e_kwh": 7, "level_m": "2.5"}}}""");

        Assert.That(measured.Devices["store"].Numbers, Is.EqualTo(new[] { ("e_kwh", 7), ("level_m", 2.5) }));
        Assert.That(new Controller(Site).Step(measured, Midnight).Warnings, Has.One.Contains("level_m"));
    }

    private static Timestamp At(int hour) => new(Midnight.Clock.AddHours(hour));

    private static Observation Observe(int step, ControlState state)
    {
        CaseTimeline timeline = new(Site, inClosedLoop: true);
        SimulationOptions options = new() { Steps = 6, Forecast = "persistence" };
        return new ControlLoop(timeline, Site.HorizonSteps, new(Site, timeline, options, null, step), options).Observe(
            step,
            state
        );
    }
}
