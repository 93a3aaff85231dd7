using CsCheck;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Methods;

/// <summary>Cars that discharge, charge curves, reserve in a fleet's stores, and heaters that switch.</summary>
[Parallelizable]
public sealed class BatteryProperties
{
    [Test]
    public void The_methods_agree([Values("steps", "devices")] string method) =>
        Seeded.Check(RandomSite.UpTo(6).Select(site => new RandomBatteries(site).Add()), 30, site =>
            Agreement.WithMilp(site, new() { Method = method })
        );

    [Test]
    public void Least_powers_that_are_kept_last_give_a_checked_schedule_and_a_true_bound()
    {
        int feasible = 0,
            proved = 0;
        Seeded.Check(RandomSite.UpTo(6).Select(site => new RandomBatteries(site).Add()), 25, site =>
        {
            site = site with { Vehicles = [.. site.Vehicles.Select(car => car with { PMinKw = 0.4 * car.PMaxKw })] };
            if (Engine.Solve(site, new() { Method = "milp", AcSafe = false }).Objective is not { } least)
            {
                return;
            }

            Formulation model = Normaliser.Normalise(SiteFormulation.Build(Window(site), OperatingRules.Strict))!;
            var checker = new SolutionChecker(Window(site), OperatingRules.Strict);
            var incumbent = new Incumbent(model, 1e-3, values => checker.CostOf(model, values) / model.MoneyUnit);
            Proof proof = MinimumsLast.Run(new(model, incumbent, new SolveOptions().Search, null, new(60)), relaxed =>
                StepsMethod.Run(relaxed, StepsMethod.Parts, null)
            );
            Assert.That(proof.Bound * model.MoneyUnit, Is.LessThanOrEqualTo(least + (1000 * model.NegligibleMoney)));
            (feasible, proved) = (feasible + 1, proved + (proof.Bound >= incumbent.Cutoff ? 1 : 0));
        });
        Assert.That(proved, Is.GreaterThan(5).And.GreaterThanOrEqualTo(0.5 * feasible));
    }

    /// <summary>
    /// What pricing relaxes may leave a gap, but rounding must still give schedules and a true bound.
    /// </summary>
    [Test]
    public void Devices_alone_give_a_checked_schedule_and_a_true_bound()
    {
        int feasible = 0,
            found = 0;
        Seeded.Check(RandomSite.UpTo(6).Select(site => new RandomBatteries(site).Add()), 40, site =>
        {
            Formulation model = Normaliser.Normalise(
                SiteFormulation.Build(Window(site), OperatingRules.Strict, pricesFleet: true)
            )!;
            if (Engine.Solve(site, new() { Method = "milp", AcSafe = false }).Objective is not { } least)
            {
                return;
            }

            var checker = new SolutionChecker(Window(site), OperatingRules.Strict);
            var incumbent = new Incumbent(model, 1e-3, values => checker.CostOf(model, values) / model.MoneyUnit);
            Problem problem = new(model, incumbent, new SolveOptions().Search, null, new(60));
            Proof proof = DevicesMethod.Run(problem, FleetEffort.UntilStalled, FleetSample.Devices);
            Assert.That(proof.Bound * model.MoneyUnit, Is.LessThanOrEqualTo(least + (1000 * model.NegligibleMoney)));
            (feasible, found) = (feasible + 1, found + (incumbent.Values is null ? 0 : 1));
        });
        Assert.That(found, Is.GreaterThan(10).And.GreaterThanOrEqualTo(0.95 * feasible));
    }

    /// <summary>
    /// A lone device on a market with one price is its own pricing problem, and a reserve that it cannot meet pays for
    /// all of its headroom. Many prices are negative, or below that pay, so losses pay too.
    /// </summary>
    [Test]
    public void Each_pricer_is_exact([Values] bool paysForHeadroom)
    {
        int compared = 0;
        Seeded.Check(RandomSite.UpTo(10), 30, site =>
        {
            MicrogridCase window = Window(new RandomBatteries(site, areCurvesConcave: true).Add());
            var random = new Random(site.HorizonSteps + site.Devices.Count());
            Device[] devices = paysForHeadroom
                ? [.. window.Storage]
                :
                [
                    .. window.Storage,
                    .. window.Vehicles.Select(car => car with { PMinKw = 0 }),
                    .. window.ThermalLoads,
                ];
            foreach (Device device in devices)
            {
                double unit = site.Penalties.Interruptible,
                    pay = paysForHeadroom ? unit * random.NextDouble() : 0,
                    kw = device.Kind().SizeOf(device),
                    hours = site.HorizonSteps * site.StepHours;
                double[] prices =
                [
                    .. Enumerable.Range(0, site.HorizonSteps).Select(_ => unit * random.Next(-3, 9) / 6),
                ];
                MicrogridCase alone = FleetProperties.Alone(window, device, prices) with
                {
                    Reserve = paysForHeadroom ? new() { UpKw = 2 * kw, PenaltyPerKwh = pay } : null,
                };
                FleetPricer pricer = ((IPriced)device.Model()).NewPricer(
                    new(alone, OperatingRules.Strict, Leniency.None)
                );
                var bus = new BusPrices(prices.Length) { Slack = 1e-8 * unit * kw * hours };
                double[] profile = new double[prices.Length];
                pricer.Add(device);
                bus.Set(prices, Array.ConvertAll(prices, _ => pay));
                double ours =
                    pricer.Price(0, bus, [], profile).Cost
                    - (site.StepHours * prices.Zip(profile, (price, power) => price * power).Sum())
                    + (pay * ((2 * kw * hours) - (site.StepHours * (pricer.Headroom?.Sum() ?? 0))));

                double? theirs = HorizonSolver
                    .Solve(alone, new() { Method = "milp", Gap = 1e-9 }, OperatingRules.Strict, null, default)
                    .Result.Objective;
                Assert.That(
                    ours,
                    Is.EqualTo(theirs ?? double.PositiveInfinity).Within(theirs is null ? 0 : 1e-6 * unit * kw * hours),
                    device.Name
                );
                compared++;
            }
        });
        Assert.That(compared, Is.GreaterThan(20));
    }

    [Test]
    public void A_whole_run_breaks_only_what_its_steps_reported([Values("mpc", "load-following")] string controller) =>
        Seeded.Check(RandomSite.UpTo(6).Select(site => new RandomBatteries(site).Add()), 20, site =>
        {
            site = site with
            {
                Storage = [.. site.Storage.Select(store => store with { EFinalKwh = 0, EMinKwh = 0 })],
                Carbon = null,
            };
            ClosedLoop run = ClosedLoop.Run(
                site with
                {
                    HorizonSteps = Math.Min(3, site.HorizonSteps),
                },
                new()
                {
                    Steps = site.HorizonSteps,
                    Controller = controller,
                    Forecast = "persistence",
                    Solve = new() { AcSafe = false },
                }
            );
            string[] batteries =
            [
                .. site.Vehicles.Select(car => car.Name),
                .. site.Storage.Select(store => store.Name),
            ];
            Assert.That(
                run.CheckAsOneHorizon()
                    .Violations.Where(violation =>
                        batteries.Contains(violation.Where)
                        && (violation.Where[0] == 'c' || !run.Steps[violation.Step].Emergency)
                        && violation.Limit != Limits.DarkIsland
                    ),
                Is.Empty
            );
        });

    private static MicrogridCase Window(MicrogridCase site) =>
        new CaseTimeline(site, null).Window(0, site.HorizonSteps);
}
