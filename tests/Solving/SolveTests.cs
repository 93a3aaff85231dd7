using System.Globalization;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Tests.Solving;

[Parallelizable]
public sealed class SolveTests
{
    private static readonly MicrogridCase Large = BundledExamples.Load("large");

    private static IEnumerable<string> Methods => Engine.Methods;

    /// <summary>
    /// The diesel must stay on for two hours once started: 5 + 2 x 2 + 0.2 x (40 + 10), and 0.1 x 10 for the first
    /// hour's import.
    /// </summary>
    [TestCaseSource(nameof(Methods))]
    public void A_start_commits_a_unit_for_its_minimum_time(string method)
    {
        SolveResult result = Engine.Solve(
            CaseText.Parse(
                """
                'grid': {'import_price': [0.1, 1, 0.15], 'import_limit_kw': 100}, 'loads': [{'name': 'town', 'p_kw': [10, 40, 10]}],
                'generators': [{'name': 'diesel', 'p_min_kw': 10, 'p_max_kw': 50, 'cost_per_kwh': 0.2, 'cost_per_hour': 2, 'start_cost': 5, 'min_up_minutes': 120}]
                """
            ),
            new() { Method = method, Prices = true }
        );

        Assert.That((result.Status, result.Objective), Is.EqualTo((SolveStatus.Optimal, 20.0)).Within(1e-9));
        Assert.That(result.Schedule!.Devices["diesel"].On, Is.EqualTo([false, true, true]));
        Assert.That(result.PricesPerKwh!["root"][..2], Is.EqualTo([0.1, 0.2]).Within(1e-9));
    }

    [TestCaseSource(nameof(Methods))]
    public void Export_above_the_import_price_earns_nothing_by_itself(string method) =>
        Assert.That(
            Engine
                .Solve(
                    CaseText.Parse(
                        "'grid': {'import_price': 0.1, 'export_price': 0.3, 'import_limit_kw': 9}, 'loads': "
                            + "[{'name': 'a', 'p_kw': 1}]"
                    ),
                    new() { Method = method }
                )
                .Bound,
            Is.EqualTo(0.3).Within(1e-3)
        );

    /// <summary>The diesel serves the second hour only: 0.1 x 10, then 2 + 0.2 x 40, then 0.15 x 10.</summary>
    [TestCaseSource(nameof(Methods))]
    public void An_ample_reactive_limit_does_not_blur_the_active_power(string method)
    {
        SolveResult result = Engine.Solve(
            CaseText.Parse(
                """
                'grid': {'import_price': [0.1, 1, 0.15], 'import_limit_kw': 100}, 'loads': [{'name': 'town', 'p_kw': [10, 40, 10]}],
                'generators': [{'name': 'diesel', 'p_max_kw': 50, 'q_min_kvar': -1e9, 'q_max_kvar': 1e9, 'cost_per_kwh': 0.2, 'cost_per_hour': 2}]
                """
            ),
            new() { Method = method }
        );

        Assert.That((result.Objective, result.Bound), Is.EqualTo((12.5, 12.5)).Within(0.0125));
    }

    [TestCase(100.0, false)]
    [TestCase(101.0, true)]
    [TestCase(double.PositiveInfinity, true)]
    public void A_solvers_bound_above_a_checked_schedule_is_not_believed(double bound, bool isContradicted)
    {
        Formulation model = Normaliser.Normalise(
            Agreement.Formulate(CaseText.Parse("'renewables': [{'name': 'a', 'p_kw': 1}]"))
        )!;
        var incumbent = new Incumbent(model, 1e-3, _ => 100);
        incumbent.Offer(new double[model.Variables.Length]);
        Assert.That(
            MilpMethod.IsContradicted(new(SolverStatus.Optimal, null, bound, 1), incumbent),
            Is.EqualTo(isContradicted)
        );
    }

    [TestCaseSource(nameof(Methods))]
    public void An_infeasible_case_names_the_step_and_the_power(string method)
    {
        SolveResult result = Engine.Solve(
            CaseText.Parse(
                "'generators': [{'name': 'g', 'p_max_kw': 50, 'cost_per_kwh': 1}], 'loads': [{'name': 'town', "
                    + "'p_kw': [10, 62.5, 10]}]"
            ),
            new() { Method = method }
        );

        Assert.That((result.Status, result.Schedule), Is.EqualTo((SolveStatus.Infeasible, (Schedule?)null)));
        Assert.That(result.Message, Does.Contain("step 1").And.Contain("12.5 kW"));
    }

    [TestCaseSource(nameof(Methods))]
    public void A_solve_stopped_at_once_claims_nothing(string method)
    {
        SolveResult cancelled = Engine.Solve(Large, new() { Method = method }, new CancellationToken(canceled: true));
        SolveResult late = Engine.Solve(Large, new() { Method = method, TimeLimitSeconds = 0 });
        Assert.That((SolveStatus[])[cancelled.Status, late.Status], Is.All.EqualTo(SolveStatus.NoSchedule));
        Assert.That(
            (RootSummary?[])[cancelled.Root, late.Root],
            Is.All.Null,
            "No search may begin after the deadline."
        );
    }

    [Test]
    public void A_solve_stopped_at_its_first_schedule_keeps_it_with_a_true_bound()
    {
        Formulation model = Normaliser.Normalise(Agreement.Formulate(SurplusForFullBatteries()))!;
        using CancellationTokenSource stop = new();
        var first = new Incumbent(model, 1e-6, values =>
        {
            stop.Cancel();
            return model.CostOf(values);
        });
        Proof proof = StepsMethod.Run(
            new(model, first, new SolveOptions { Gap = 1e-6 }.Search, null, new Deadline(60, stop.Token)),
            StepsMethod.Parts,
            budget: null
        );

        double optimum = Engine.Solve(SurplusForFullBatteries()).Objective!.Value / model.MoneyUnit;
        Assert.That(first.Values, Is.Not.Null);
        Assert.That(proof.Bound, Is.InRange(0.9 * optimum, optimum).And.LessThan(first.Cutoff));
    }

    /// <summary>HiGHS's presolve calls this model infeasible.</summary>
    [Test]
    public void A_verdict_of_presolve_alone_is_not_believed()
    {
        double[] prices = [5312, -10620, -5312, -3542, 14170, 7083, 5312, -3542, 5312];
        ThermalLoad store = new()
        {
            Name = "cold store",
            PMaxKw = 18014,
            Cop = -1.6913,
            CapacityKwhPerC = 55139.6,
            LossKwPerC = 1302.5,
            AmbientC = StepValue.PerStep(32.76, 29.39, 33.12, 28.82, 30.14, 33.15, 30.42, 31.51, 32.61),
            TInitialC = 19.979,
            TMinC = 18.3,
            TMaxC = StepValue.PerStep(20.86, 22.2, 20.97, 22.63, 22.88, 20.22, 20.3, 21.6, 21.81),
            PenaltyPerCHour = 2.412e7,
        };
        MicrogridCase site = new()
        {
            StepMinutes = 32,
            HorizonSteps = 9,
            Grid = new MarketGrid
            {
                ImportPrice = prices,
                ExportPrice = prices,
                ImportLimitKw = 1e12,
            },
            ThermalLoads = [store],
        };
        Assert.That(Agreement.WithMilp(site, new() { Method = "steps" }).Status, Is.EqualTo(SolveStatus.Optimal));
    }

    /// <summary>The sun covers the load, but a unit must run for its kvar: 3 hours at 5.</summary>
    [Test]
    public void By_device_the_root_knows_that_reactive_power_needs_a_whole_unit() =>
        Assert.That(
            Engine
                .Solve(
                    CaseText.Parse(
                        """
                        'generators': [{'name': 'g', 'p_max_kw': 100, 'q_max_kvar': 50, 'cost_per_kwh': 1, 'cost_per_hour': 5}],
                        'renewables': [{'name': 'sun', 'p_kw': 20}], 'loads': [{'name': 'town', 'p_kw': 10, 'q_kvar': 2}]
                        """
                    ),
                    new() { Method = "devices", RootOnly = true }
                )
                .Bound,
            Is.EqualTo(15).Within(0.1).Percent
        );

    /// <summary>Branching on single modes alone takes tens of thousands of nodes here.</summary>
    [Test]
    public void Batteries_that_burn_a_steady_surplus_take_few_nodes()
    {
        SolveResult result = Engine.Solve(SurplusForFullBatteries(), new() { Method = "steps" });
        Assert.That((result.Status, result.Method), Is.EqualTo((SolveStatus.Optimal, "steps")));
        Assert.That(result.Nodes, Is.LessThan(2000));
    }

    /// <summary>With so many units, each round is enough work to be priced in parallel.</summary>
    [Test]
    public void The_result_is_the_same_on_any_number_of_threads()
    {
        MicrogridCase site = Large with
        {
            Generators =
            [
                .. Enumerable
                    .Range(0, 3)
                    .SelectMany(copy =>
                        Large.Generators.Select(unit =>
                            unit with
                            {
                                Name = $"{unit.Name}-{copy}",
                                PMinKw = unit.PMinKw / (2 + copy),
                                PMaxKw = unit.PMaxKw / (2 + copy),
                                CostPerHour = unit.CostPerHour / (2.1 + copy),
                            }
                        )
                    ),
            ],
        };
        Assert.That(Fingerprint(4), Is.EqualTo(Fingerprint(1)));

        string Fingerprint(int threads)
        {
            SolveResult result = Engine.Solve(
                site,
                new() { Threads = threads, Start = Timestamp.Parse("2020-01-05T18:00") }
            );
            Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
            return string.Create(
                CultureInfo.InvariantCulture,
                $"{result.Bound} {result.Nodes} {string.Join(' ', result.Schedule!.Devices.Values.SelectMany(plan => plan.PKw))}"
            );
        }
    }

    [Test]
    public void Rounds_allocate_nothing_once_their_buffers_have_grown()
    {
        Decomposition parts = new StepDecomposer(Normaliser.Normalise(Agreement.Formulate(Large))!).Decompose();
        var deadline = new Deadline(600);
        using var master = new Master(parts, new SparseSimplex());
        var loop = new ColumnGeneration(parts, master, new Lagrangian(parts, 1, deadline), StepsMethod.Parts, deadline);
        Node root = Node.Of(
            parts,
            [.. parts.Choices.Select(_ => Domain.Either)],
            new double[parts.Rows.Length],
            double.NegativeInfinity
        );
        long[] allocated =
        [
            .. Enumerable
                .Range(0, 50)
                .Select(_ =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    loop.Begin(root, 0, isRoot: true);
                    while (!loop.HasConverged && loop.RunRound() == SolverStatus.Optimal) { }

                    return GC.GetAllocatedBytesForCurrentThread() - before;
                }),
        ];

        Assert.That(loop.HasConverged);
        Assert.That(allocated[^10..].Count(bytes => bytes == 0), Is.GreaterThan(7), string.Join(' ', allocated));
    }

    private static MicrogridCase SurplusForFullBatteries() =>
        new()
        {
            StepMinutes = 5,
            HorizonSteps = 12,
            Penalties = new() { RenewablePerKwh = 0.5 },
            Renewables = [new() { Name = "wind", PKw = 2000 }],
            Loads = [new() { Name = "town", PKw = 1500 }],
            Storage =
            [
                .. new (double Kw, double Full)[] { (200, 0.9), (150, 0.73), (140, 0.64), (100, 0.77) }.Select(
                    (size, index) =>
                        new Storage
                        {
                            Name = $"battery{index}",
                            ChargeKw = size.Kw,
                            DischargeKw = size.Kw,
                            EMaxKwh = 2 * size.Kw,
                            EInitialKwh = 2 * size.Kw * size.Full,
                            ChargeEfficiency = 0.95,
                            DischargeEfficiency = 0.94,
                        }
                ),
            ],
        };
}
