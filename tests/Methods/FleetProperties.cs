namespace MicrogridEngine.Tests.Methods;

[Parallelizable]
public sealed class FleetProperties
{
    [Test]
    public void Devices_and_milp_agree()
    {
        List<SolveResult> results = [];
        Seeded.Check(RandomSite.Any, 120, site => results.Add(Agreement.WithMilp(site, new() { Method = "devices" })));
        Assert.That(
            results.Count(result => result is { Method: "devices", Status: SolveStatus.Optimal }),
            Is.GreaterThan(0.3 * results.Count),
            "too few were proved without a hand-over"
        );
    }

    /// <summary>
    /// With copies of a device that all differ, a sample of one from each group is far from the whole.
    /// </summary>
    [Test]
    public void A_poor_sample_changes_no_answer()
    {
        int seeded = 0;
        Seeded.Check(RandomSite.UpTo(3), 30, site =>
        {
            site = site with
            {
                Appliances = [],
                ThermalLoads = [],
                Storage =
                [
                    .. site
                        .Storage.Take(1)
                        .SelectMany(store =>
                            Enumerable
                                .Range(1, 20)
                                .Select(copy =>
                                    store with
                                    {
                                        Name = $"{store.Name}.{copy}",
                                        ChargeKw = store.ChargeKw / copy,
                                    }
                                )
                        ),
                ],
                Vehicles =
                [
                    .. site
                        .Vehicles.Take(1)
                        .SelectMany(car =>
                            Enumerable
                                .Range(1, 20)
                                .Select(copy =>
                                    car with
                                    {
                                        Name = $"{car.Name}.{copy}",
                                        EnergyKwh = car.EnergyKwh / copy,
                                    }
                                )
                        ),
                ],
            };
            Agreement.WithMilp(
                site,
                new() { Method = "devices", Gap = 0.01 },
                Agreement.DevicesSampling(1, problem => seeded += IsSeeded(problem) ? 1 : 0)
            );
        });
        Assert.That(seeded, Is.GreaterThan(5));

        static bool IsSeeded(Problem problem) =>
            new DeviceDecomposer(problem.Model) is var decomposer
            && FleetSample.Seed(problem, decomposer, decomposer.Decompose(), DevicesMethod.Parts, sampleSize: 1)
                is not null;
    }

    [Test]
    public void An_ample_rise_costs_a_curve_no_precision()
    {
        var curve = new Curve();
        curve.Begin(15, 0);
        curve.Append(4.1, -10);
        curve.Append(3e12, 0);
        Assert.That(curve.Allow(new(1e12, 1, 0, 0)).RiseTo, Is.EqualTo(19.1).Within(1e-12));
    }

    /// <summary>
    /// A lone device on a market that buys and sells at one price is its own pricing problem. Many prices are negative,
    /// so losses pay.
    /// </summary>
    [Test]
    public void Each_pricer_is_exact([Values] bool isSoft)
    {
        int compared = 0;
        Seeded.Check(RandomSite.UpTo(14), 40, site =>
        {
            var random = new Random(site.HorizonSteps + site.Devices.Count());
            OperatingRules rules = new() { SoftEnergyTargets = isSoft };
            foreach (
                Device device in Window(site)
                    .Devices.Where(device => device.Model() is IPriced)
                    .Select(WithoutMinimumHeat)
            )
            {
                double[] prices =
                [
                    .. Enumerable
                        .Range(0, site.HorizonSteps)
                        .Select(_ => site.Penalties.Interruptible * (random.Next(-6, 9) / 6.0)),
                ];
                MicrogridCase alone = Alone(Window(site), device, prices);
                FleetPricer pricer = ((IPriced)device.Model()).NewPricer(new(alone, rules, Leniency.None));
                var bus = new BusPrices(prices.Length);
                double[] profile = new double[prices.Length];
                pricer.Add(device);
                bus.Set(prices);
                double ours =
                    pricer.Price(0, bus, [], profile).Cost
                    - (site.StepHours * prices.Zip(profile, (price, kw) => price * kw).Sum());

                double? theirs = HorizonSolver
                    .Solve(alone, new() { Method = "milp", Gap = 1e-9 }, rules, null, default)
                    .Result.Objective;
                double rounding =
                    1e-6
                    * site.Penalties.Interruptible
                    * site.StepHours
                    * ((IPriced)device.Model()).Reach.DrawKw
                    * site.HorizonSteps;
                Assert.That(
                    ours,
                    Is.EqualTo(theirs ?? double.PositiveInfinity).Within(theirs is null ? 0 : rounding),
                    device.Name
                );
                compared++;
            }
        });
        Assert.That(compared, Is.GreaterThan(80));
    }

    /// <summary>A thermal load's minimum is relaxed in pricing, so only without it is that exact.</summary>
    private static Device WithoutMinimumHeat(Device device) =>
        device is ThermalLoad load ? load with { PMinKw = 0 } : device;

    /// <summary>Closed loop's soft floors are where a store's headroom needs a binary.</summary>
    [Test]
    public void The_methods_agree_on_reserve_under_soft_targets() => Seeded.CheckWhere(RandomSite.UpTo(5), 25, site =>
        {
            MicrogridCase window = Window(
                site with
                {
                    Reserve = new()
                    {
                        UpKw = site.Generators.Sum(unit => unit.PMaxKw),
                        PenaltyPerKwh = 3 * site.Penalties.Interruptible,
                    },
                    Storage = [.. site.Storage.Select(store => store with { EMinKwh = 0.6 * store.EMaxKwh[0] })],
                }
            );
            SolveResult[] results = Array.ConvertAll(["milp", "steps", "devices"], method =>
                HorizonSolver
                    .Solve(
                        window,
                        new() { Method = method, AcSafe = false },
                        new() { SoftEnergyTargets = true },
                        null,
                        default
                    )
                    .Result
            );
            Assert.That(
                results.Select(result => result.Status),
                Is.All.EqualTo(results[0].Status).And.All.AnyOf(SolveStatus.Optimal, SolveStatus.Infeasible)
            );
            Assert.That(
                results.Max(result => result.Bound) ?? 0,
                Is.LessThanOrEqualTo(
                    (results.Min(result => result.Objective) ?? 0)
                        + (1000 * Agreement.Formulate(window).NegligibleMoney)
                )
            );
            return results[0].Status == SolveStatus.Optimal;
        });

    private static MicrogridCase Window(MicrogridCase site) =>
        new CaseTimeline(site, null).Window(0, site.HorizonSteps);

    internal static MicrogridCase Alone(MicrogridCase window, Device device, double[] prices) =>
        Window(
            new()
            {
                StepMinutes = window.StepMinutes,
                HorizonSteps = window.HorizonSteps,
                Penalties = window.Penalties,
                Grid = new MarketGrid
                {
                    ImportPrice = prices,
                    ExportPrice = prices,
                    ImportLimitKw = 1e12,
                },
                Storage = device is Storage store ? [store] : [],
                Vehicles = device is Vehicle car ? [car] : [],
                Appliances = [.. window.Appliances.Where(appliance => appliance == device)],
                ThermalLoads = device is ThermalLoad load ? [load] : [],
            }
        );
}
