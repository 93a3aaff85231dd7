using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Methods;

public sealed class CarrierProperties
{
    [TestCase("steps", 21, 5)]
    [TestCase("devices", 9, 4)]
    [TestCase("chain", 6, 4)]
    [TestCase("trad", 3, 2)]
    public void The_methods_agree_on_sites_with_carriers(string method, int trials, int mostSteps) =>
        Seeded.CheckWhere(RandomSite.WithCarriers(1, mostSteps), trials, site => Agreement
                .WithMilp(
                    site,
                    new()
                    {
                        Method = method,
                        Gap = 1e-5,
                        Threads = 1,
                    }
                )
                .Schedule
                is not null);

    [Test]
    public void An_emergency_plan_lists_just_what_the_checker_finds() =>
        Seeded.Check(RandomSite.WithCarriers(1, 4), 15, site =>
        {
            site = site with
            {
                Loads = [.. site.Loads.Select(load => load with { Kind = LoadKind.Critical })],
                Spill = [],
            };
            SolveResult result = Engine.Solve(
                site,
                new()
                {
                    Emergency = true,
                    Threads = 1,
                    AcSafe = false,
                }
            );
            Assert.That(Engine.Check(site, result.Schedule!).Violations, Is.EqualTo(result.Report!.Violations));
        });

    /// <summary>What spans steps must hold too: ramps through a reversal, minimum times and stored energy.</summary>
    [Test]
    public void A_run_breaks_a_rule_only_in_a_step_that_it_calls_an_emergency(
        [Values("mpc", "load-following")] string controller
    ) => Seeded.Check(RandomSite.WithCarriers(6, 6), 10, site =>
        {
            site = site with
            {
                Carbon = null,
                Vehicles = [],
                Appliances = [],
                Storage = [.. site.Storage.Select(store => store with { EMinKwh = 0, EFinalKwh = 0 })],
            };
            ClosedLoop run = ClosedLoop.Run(
                site with
                {
                    HorizonSteps = 3,
                },
                new()
                {
                    Steps = 6,
                    Controller = controller,
                    Forecast = "persistence",
                    Solve = new() { Threads = 1, AcSafe = false },
                }
            );
            Assert.That(
                run.CheckAsOneHorizon().Violations.Where(violation => !run.Steps[violation.Step].Emergency),
                Is.Empty
            );
        });
}
