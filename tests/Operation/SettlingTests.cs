using MicrogridEngine.Interop;

namespace MicrogridEngine.Tests.Operation;

public sealed class SettlingTests
{
    private const double Gap = 0.001;

    // What the town and the stores below can take in the hour, at the only price that there is.
    private const double MostTurnover = (2000 + 470) * 0.3;

    // The sun covers the load, and each kWh that is curtailed is fined. So the nearly full stores take turns to burn
    // the surplus in their losses, which is hard to prove and costs next to nothing.
    private static readonly MicrogridCase Surplus = new CaseTimeline(
        MicrogridCase.Parse(
            """
            {"step_minutes": 5, "horizon_steps": 12, "penalties": {"renewable_per_kwh": 0.5},
             "generators": [{"name": "diesel", "p_max_kw": 2000, "cost_per_kwh": 0.3}],
             "loads": [{"name": "town", "p_kw": 2000}],
             "renewables": [{"name": "wind",
                             "p_kw": [2031, 2044, 2037, 2052, 2029, 2048, 2041, 2035, 2057, 2033, 2046, 2039]}],
             "storage": [
               {"name": "a", "charge_kw": 200, "discharge_kw": 200, "e_max_kwh": 400, "e_initial_kwh": 397,
                "charge_efficiency": 0.95, "discharge_efficiency": 0.94, "end_value_per_kwh": 0},
               {"name": "b", "charge_kw": 160, "discharge_kw": 150, "e_max_kwh": 300, "e_initial_kwh": 298,
                "charge_efficiency": 0.95, "discharge_efficiency": 0.94, "end_value_per_kwh": 0},
               {"name": "c", "charge_kw": 110, "discharge_kw": 100, "e_max_kwh": 200, "e_initial_kwh": 196,
                "charge_efficiency": 0.95, "discharge_efficiency": 0.94, "end_value_per_kwh": 0}]}
            """
        )
    ).Window(0, 12);

    [Test]
    public void A_controller_stops_a_hard_search_when_little_is_left_to_gain_and_reports_the_true_gap()
    {
        SolveResult plan = new StepClock(new() { Gap = Gap, Threads = 1 }).Plan(Surplus, null, default)!.Result;

        double left = plan.Objective!.Value - plan.Bound!.Value;
        Assert.That(plan.Status, Is.EqualTo(SolveStatus.Feasible));
        Assert.That(plan.Gap, Is.EqualTo(left / plan.Objective).Within(1e-12).And.GreaterThan(Gap));
        Assert.That(left, Is.LessThan(5 * Gap * MostTurnover));
        Assert.That(plan.Nodes, Is.LessThan(1000));
    }

    [TestCase(1, 2)]
    [TestCase(0.1, 1)]
    public void The_solver_goes_on_after_its_first_nodes_only_if_more_than_the_widest_allowance_is_left(
        double left,
        int runs
    )
    {
        Formulation model = Windy();
        Incumbent incumbent = new(model, Gap, values => model.CostOf(values)) { MaySettle = true };
        SlowToProve solver = new(left / model.MoneyUnit);

        Proof proof = MilpMethod.Run(
            new(model, incumbent, new SolveOptions().Search with { Solver = solver }, null, Deadline.Never),
            double.NegativeInfinity
        );

        Assert.That(solver.Runs, Is.EqualTo(runs));
        Assert.That(proof.Bound * model.MoneyUnit, Is.EqualTo(runs == 1 ? 5 - left : 5).Within(1e-6));
    }

    [TestCase(true, 1e3, 0)]
    [TestCase(true, 1e8, 1)]
    [TestCase(true, 4e8, 2)]
    [TestCase(true, 1e12, 5)]
    [TestCase(false, 1e12, 0)]
    public void The_allowance_grows_with_the_work_up_to_a_limit(bool maySettle, double work, double gapsOfTurnover)
    {
        Formulation model = Windy();
        using var lp = new Relaxation(model, new SparseSimplex(), Commitments.Free(model));
        lp.Solve(Deadline.Never);
        Incumbent incumbent = new(model, Gap, values => model.CostOf(values)) { MaySettle = maySettle };
        incumbent.Offer(lp.Values);

        incumbent.SettleAfter(work);
        incumbent.SettleAfter(0);

        Assert.That(
            (incumbent.Cost - incumbent.Cutoff) * model.MoneyUnit,
            Is.EqualTo(Gap * Math.Max(5, 25 * gapsOfTurnover)).Within(1).Percent
        );
    }

    [Test]
    public void A_look_ahead_that_is_out_of_time_values_the_stores_from_the_horizon_alone()
    {
        MicrogridCase site = ClosedLoop.Hourly(
            """
            "grid": {"import_price": [0.1, 0.1, 0.9, 0.9, 0.1, 0.1], "import_limit_kw": 100},
            "loads": [{"name": "shop", "p_kw": 20}],
            "storage": [{"name": "store", "charge_kw": 10, "discharge_kw": 10, "e_max_kwh": 10, "e_initial_kwh": 5}]
            """
        );
        CaseTimeline timeline = new(site);
        Observation observed = new(
            timeline.Window(0, 1),
            timeline.Window(0, 2),
            steps => timeline.Window(0, Math.Min(steps, 6)),
            () => [],
            ForecastSource.Exact
        );

        Assert.That(ValueBy(Deadline.Never), Is.EqualTo(0.9).Within(1e-4));
        Assert.That(ValueBy(new(0)), Is.EqualTo(0.95 * 0.1).Within(1e-4));

        double ValueBy(Deadline deadline) =>
            Guidance.Of(observed, null, 0, deadline)!.Apply(observed.Forecast, true).Storage[0].EndValuePerKwh;
    }

    /// <summary>The wind gives the town 80 kWh and the grid 20 more at 0.25, so 25 is moved at a cost of 5.</summary>
    private static Formulation Windy()
    {
        MicrogridCase site = ClosedLoop.Hourly(
            """
            "grid": {"import_price": 0.25, "import_limit_kw": 50},
            "loads": [{"name": "town", "p_kw": 50}], "renewables": [{"name": "wind", "p_kw": 40}]
            """
        );
        return Normaliser.Normalise(SiteFormulation.Build(new CaseTimeline(site).Window(0, 2), OperatingRules.Strict))!;
    }

    /// <summary>HiGHS, except that under a limit on its nodes it stops with some gap left.</summary>
    private sealed class SlowToProve(double left) : ISolverLibrary
    {
        public int Runs { get; private set; }

        public string Description => "slow";

        public ILpSolver CreateLp() => SolverTable.Highs.CreateLp();

        public MilpOutcome Solve(LinearProgram program, MilpSettings settings, Deadline deadline)
        {
            Runs++;
            MilpOutcome outcome = SolverTable.Highs.Solve(program, settings, deadline);
            return settings.NodeLimit is null
                ? outcome
                : outcome with
                {
                    Status = SolverStatus.Stopped,
                    Bound = outcome.Bound - left,
                };
        }
    }
}
