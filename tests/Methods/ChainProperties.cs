using CsCheck;
using MicrogridEngine.Interop;
using MicrogridEngine.Tests.Rules;
using MicrogridEngine.Tests.Tariffs;

namespace MicrogridEngine.Tests.Methods;

/// <summary>
/// The parts of the method for long horizons, on sites small enough for <c>milp</c> to know the answer.
/// </summary>
[Parallelizable]
public sealed class ChainProperties
{
    private static readonly Method Alone = MethodTable.Find("chain") with
    {
        Run = (problem, _) => new ChainMethod(problem).Run(),
    };

    [Test]
    public void The_interior_point_agrees_with_the_simplex_method()
    {
        (int solved, int infeasible, int failed) = (0, 0, 0);
        Seeded.Check(RandomSite.UpTo(70), 100, site =>
        {
            if (Normaliser.Normalise(Agreement.Formulate(site)) is not { Variables.Length: > 0 } model)
            {
                return;
            }

            InteriorLp solver = Relaxation.InteriorFor(model);
            using Relaxation ours = new(model, solver, Commitments.Free(model)),
                theirs = new(model, SolverTable.Highs.CreateLp(), Commitments.Free(model));
            SolverStatus status = ours.Solve(Deadline.Never);
            if (status == SolverStatus.Failed)
            {
                failed++;
                return;
            }

            Assert.That(status, Is.EqualTo(theirs.Solve(Deadline.Never)));
            if (status == SolverStatus.Infeasible)
            {
                infeasible++;
                return;
            }

            // A store that uses both directions at once gets its gates under both solvers.
            double optimum = model.CostOf(theirs.Values),
                rounding = 1e-6 * (1 + Math.Abs(optimum));
            Assert.That(model.CostOf(ours.Values), Is.EqualTo(optimum).Within(rounding));
            Assert.That(model.Offset + solver.Bound, Is.EqualTo(optimum).Within(rounding));
            Assert.That(model.Rows.Where(row => model.Breaks(row, ours.Values)), Is.Empty);
            solved++;
        });

        Assert.That((int[])[solved, infeasible], Is.All.GreaterThan(5));
        Assert.That(failed, Is.LessThanOrEqualTo(solved / 50));
    }

    [Test]
    public void The_programme_alone_finds_the_optimum_of_a_store_and_its_units()
    {
        List<SolveResult> results = [];
        Seeded.Check(RandomSite.UpTo(16).Select(OneBus), 80, site =>
            results.Add(Agreement.WithMilp(site, new() { Gap = 1e-7 }, Alone))
        );

        Assert.That(results.Count(result => result.Status == SolveStatus.Optimal), Is.GreaterThan(results.Count / 2));
        Assert.That(results.Count(result => result.Status == SolveStatus.Infeasible), Is.Positive);
    }

    [TestCase("plain", 60, 0.95)]
    [TestCase("carriers", 12, 0.8)]
    [TestCase("rules", 12, 0.8)]
    [TestCase("tariffs", 12, 0.8)]
    public void Its_bound_is_true_on_any_site_and_it_nearly_always_finds_a_schedule(
        string kind,
        int trials,
        double share
    )
    {
        (int feasible, int scheduled) = (0, 0);
        Gen<MicrogridCase> sites = kind switch
        {
            "carriers" => RandomSite.WithCarriers(2, 5),
            "rules" => RuleProperties.Ruled,
            "tariffs" => RandomTariffSite.Exact,
            _ => RandomSite.UpTo(10),
        };
        Seeded.Check(sites, trials, site =>
        {
            SolveOptions options = new()
            {
                Gap = 1e-6,
                AcSafe = false,
                Explains = false,
                BreaksTies = false,
            };
            SolveResult best = Engine.Solve(site, options),
                ours = CaseSolver.Solve(site, options, default, Alone);
            if (best.Objective is not { } optimum)
            {
                Assert.That(ours.Schedule, Is.Null);
                return;
            }

            double rounding = 1000 * Agreement.Formulate(site).NegligibleMoney;
            Assert.That(ours.Status, Is.Not.EqualTo(SolveStatus.Infeasible));
            Assert.That(ours.Bound ?? optimum, Is.LessThanOrEqualTo(optimum + rounding));
            Assert.That(ours.Objective ?? optimum, Is.GreaterThanOrEqualTo(best.Bound!.Value - rounding));
            (feasible, scheduled) = (feasible + 1, scheduled + (ours.Schedule is null ? 0 : 1));
        });

        Assert.That(scheduled, Is.GreaterThan(trials / 3).And.GreaterThan(share * feasible));
    }

    /// <summary>It is paid for 11 kW in every step, since it has room again each time.</summary>
    [Test]
    public void The_bound_holds_for_a_store_that_keeps_nothing()
    {
        MicrogridCase site = ByHand.Site(
            60,
            4,
            """
            'grid': {'import_price': [-0.1, -0.2, -0.3, -0.4], 'import_limit_kw': 50},
            'loads': [{'name': 'l', 'p_kw': 1}],
            'storage': [{'name': 'sieve', 'charge_kw': 10, 'discharge_kw': 10, 'e_initial_kwh': 0, 'e_max_kwh': 10,
                         'self_discharge_per_hour': 1}]
            """
        );

        Assert.That(
            Engine.Solve(site, new() { Method = "chain", RootOnly = true }).Bound,
            Is.EqualTo(-11).Within(1e-6)
        );
    }

    [Test]
    public void Chain_and_milp_agree() =>
        Seeded.Check(RandomSite.Any, 25, site => Agreement.WithMilp(site, new() { Method = "chain", Gap = 1e-6 }));

    /// <summary>A site cut down to what the dynamic programme holds whole.</summary>
    private static MicrogridCase OneBus(MicrogridCase site) =>
        new()
        {
            Name = site.Name,
            StepMinutes = site.StepMinutes,
            HorizonSteps = site.HorizonSteps,
            Penalties = site.Penalties,
            Grid = site.Grid is MarketGrid market
                ? new MarketGrid
                {
                    ImportPrice = market.ImportPrice,
                    ImportLimitKw = market.ImportLimitKw,
                    ExportPrice = market.ExportPrice,
                }
                : null,
            Generators =
            [
                .. site
                    .Generators.Take(2)
                    .Select(unit =>
                        unit with
                        {
                            Bus = null,
                            QMinKvar = 0,
                            QMaxKvar = 0,
                            RampKwPerMinute = null,
                            FuelCurve = [],
                            FuelLitresPerHour = [],
                            FuelPricePerLitre = default,
                        }
                    ),
            ],
            Storage = [.. site.Storage.Take(1).Select(store => store with { Bus = null, QMinKvar = 0, QMaxKvar = 0 })],
            Renewables = [.. site.Renewables.Select(plant => plant with { Bus = null, QKvar = 0 })],
            Loads = [.. site.Loads.Select(load => load with { Bus = null, QKvar = 0 })],
        };
}
