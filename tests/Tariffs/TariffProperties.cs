using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Tariffs;

public sealed class TariffProperties
{
    [Test]
    public void The_optimisers_own_cost_is_the_bill_of_its_schedule() =>
        Seeded.Check(RandomTariffSite.Exact, 60, site =>
        {
            double ownCost = double.NaN;
            Method milp = MethodTable.Find("milp");
            SolveResult result = CaseSolver.Solve(
                site,
                ClosedLoop.Exact with
                {
                    BreaksTies = false,
                },
                default,
                milp with
                {
                    Run = (problem, options) =>
                    {
                        Proof proof = milp.Run(problem, options);
                        ownCost = problem.Model.MoneyUnit * problem.Model.CostOf(problem.Incumbent.Values!);
                        return proof;
                    },
                }
            );
            double bill = Bill.Of(site, new() { GridKw = result.Schedule!.Grid.PKw }).Total;
            Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
            Assert.That(
                bill + result.Report!.Costs["generation"],
                Is.EqualTo(ownCost).Within(1e-5 * (1 + Math.Abs(ownCost)))
            );
        });

    [Test]
    public void The_search_by_month_proves_what_the_milp_solver_does()
    {
        int searched = 0;
        Seeded.Check(RandomTariffSite.Exact, 40, site =>
        {
            // A diesel's status would be left to other stages.
            site = site with { Generators = [] };
            Method chain = MethodTable.Find("milp") with { Run = (problem, _) => new ChainMethod(problem).Run() };
            Formulation model = Agreement.Formulate(site);
            if (MonthSearch.Suits(model) && !Array.Exists(model.Variables, each => each.Key.Role == "importing"))
            {
                Agreement.WithMilp(site, new() { Gap = 1e-4, Threads = 1 }, chain);
                searched++;
            }
        });
        Assert.That(searched, Is.GreaterThan(10));
    }

    /// <summary>Rows that cut off a schedule, or overprice it, would show as a bound above its cost.</summary>
    [Test]
    public void No_schedule_costs_less_than_the_bound([Values("auto", "milp")] string method) =>
        Seeded.Check(RandomTariffSite.Any, 15, site =>
        {
            var market = (MarketGrid)site.Grid!;
            SolveResult result = Engine.Solve(
                site,
                new()
                {
                    Method = method,
                    Gap = 1e-6,
                    Threads = 1,
                }
            );
            Assert.That(result.Report!.Violations, Is.Empty);
            foreach (Tariff other in Others(market.Tariff!))
            {
                Schedule schedule = Engine
                    .Solve(site with { Grid = market with { Tariff = other } }, new() { Threads = 1 })
                    .Schedule!;
                Assert.That(
                    Engine.Check(site, schedule).Objective,
                    Is.GreaterThanOrEqualTo(result.Bound!.Value - (1e-6 * site.StepMinutes))
                );
            }

            static Tariff[] Others(Tariff tariff) =>
                [
                    tariff with
                    {
                        MinimumPerMonth = 0,
                        MinimumPerDay = 0,
                        MinimumPerYear = 0,
                        KwhSoFar = 0,
                        PastPeaksKw = [],
                    },
                    tariff with
                    {
                        Energy = [.. tariff.Energy.Select(period => period with { Tiers = [] })],
                    },
                    tariff with
                    {
                        Export = tariff.IsNetMetered ? ExportRule.NetBilling : ExportRule.NetMetering,
                    },
                ];
        });

    [Test]
    public void Closed_loop_pays_the_bill_of_its_meter(
        [Values("mpc", "load-following", "peak-shaving")] string controller
    ) => Seeded.Check(RandomTariffSite.Any, 15, site =>
        {
            var run = ClosedLoop.Run(
                site with
                {
                    HorizonSteps = 3,
                },
                new()
                {
                    Steps = site.HorizonSteps,
                    Controller = controller,
                    Solve = ClosedLoop.Exact,
                }
            );
            double bill = Bill.Of(
                site,
                new() { GridKw = [.. run.Steps.Select(step => step.Dispatch.Grid.PKw[0])] }
            ).Total;
            Assert.That(
                run.Summary.DeviceCosts!.GetValueOrDefault("grid"),
                Is.EqualTo(bill).Within(1e-8 * (1 + Math.Abs(bill)))
            );
        });
}
