using CsCheck;

namespace MicrogridEngine.Tests.Solving;

/// <summary>Units, penalties that are never paid and limits that are never reached change no answer.</summary>
[Parallelizable]
public sealed class ScaleProperties
{
    private const double Gap = 1e-5,
        Huge = 1e9;

    private static readonly Gen<(int Seed, int Minutes, int Steps)> Draws = Gen.Select(
        Gen.Int.Uniform,
        Gen.Int[1, 60],
        Gen.Int[1, 4]
    );

    private static readonly Gen<MicrogridCase> Sites = Draws.Select(draw =>
        new RandomSite(draw.Seed, draw.Minutes, kw: 10, price: 1, draw.Steps).Build()
    );

    // The paper's methods share all but their choice of columns, and are slow, so each takes fewer sites.
    private static IEnumerable<TestCaseData> Methods =>
        Engine.Methods.Select(method => new TestCaseData(
            method,
            method is "auto" or "steps" or "devices" or "milp" ? 25 : 2
        ));

    [TestCaseSource(nameof(Methods))]
    public void Rescaling_money_or_power_changes_nothing(string method, int trials) =>
        Seeded.Check(Draws, trials, draw =>
        {
            SolveResult Solved(double kw, double price) =>
                Solve(new RandomSite(draw.Seed, draw.Minutes, kw, price, draw.Steps).Build(), method);
            SolveResult plain = Solved(1, 1);
            AssertSame(Solved(1e5, 1e-3), plain, moneyScale: 1e2);
            AssertSame(Solved(1e-3, 1e6), plain, moneyScale: 1e3);
        });

    [TestCaseSource(nameof(Methods))]
    public void Raising_the_penalties_that_are_not_paid_changes_nothing(string method, int trials)
    {
        int compared = 0;
        Seeded.Check(Sites, 2 * trials, site =>
        {
            SolveResult plain = Solve(site, "milp");
            compared += plain.Schedule is null ? 0 : 1;
            AssertSame(Solve(WithUnpaidRaised(site, plain.Report?.Costs), method), plain);
        });
        Assert.That(compared, Is.GreaterThan(trials / 5));
    }

    [TestCaseSource(nameof(Methods))]
    public void Raising_the_limits_that_are_not_reached_changes_nothing(string method, int trials)
    {
        const double Ample = 2000;
        int compared = 0;
        Seeded.Check(Sites, 2 * trials, site =>
        {
            SolveResult plain = Solve(WithLimits(site, Ample), "milp");
            IEnumerable<DeviceSchedule> plans = plain.Schedule?.Devices.Values.Append(plain.Schedule.Grid) ?? [];

            // Reactive power is free, so it may rest at a limit without needing it. Doubling the limits tells.
            if (
                plans.All(plan => plan.PKw.Max(Math.Abs) < Ample / 4)
                && IsSame(Solve(WithLimits(site, 8 * Ample), "milp"), plain)
            )
            {
                compared += plain.Schedule is null ? 0 : 1;
                AssertSame(Solve(WithLimits(site, Huge), method), plain);
            }
        });
        Assert.That(compared, Is.GreaterThan(trials / 5));
    }

    private static SolveResult Solve(MicrogridCase site, string method) =>
        Engine.Solve(
            site,
            new()
            {
                Method = method,
                Gap = Gap,
                AcSafe = false,
                Explains = false,
                Threads = 1,
                Selection = new()
                {
                    Candidates = 3,
                    Chosen = 2,
                    Subsets = 2,
                },
            }
        );

    private static bool IsSame(SolveResult one, SolveResult other, double moneyScale = 1) =>
        one.Status == other.Status
        && !(
            Math.Abs((one.Objective / moneyScale) - other.Objective ?? 0)
            > (2 * Gap * Math.Abs(other.Objective ?? 0)) + 1e-7
        );

    private static void AssertSame(SolveResult changed, SolveResult plain, double moneyScale = 1)
    {
        Assert.That(plain.Status, Is.AnyOf(SolveStatus.Optimal, SolveStatus.Infeasible));
        Assert.That(
            IsSame(changed, plain, moneyScale),
            $"{changed.Status} at {changed.Objective / moneyScale} (bound {changed.Bound / moneyScale}), "
                + $"but was {plain.Status} at {plain.Objective}"
        );
        if (changed.Objective is { } cost and not 0)
        {
            Assert.That(changed.Gap, Is.EqualTo((cost - changed.Bound) / Math.Abs(cost)));
        }
    }

    private static MicrogridCase WithUnpaidRaised(MicrogridCase site, IReadOnlyDictionary<string, double>? paid)
    {
        bool IsUnpaid(string category) => paid is null || paid[category] == 0;
        double usual = site.Penalties.InterruptibleLoadPerKwh!.Value;
        double Penalty(string category, double? given) => IsUnpaid(category) ? Huge : given ?? usual;
        return site with
        {
            Penalties = site.Penalties with
            {
                InterruptibleLoadPerKwh = Penalty("appliance_delay", null),
                RenewablePerKwh =
                    IsUnpaid("curtailment") && site.Penalties.RenewablePerKwh > 0
                        ? Huge
                        : site.Penalties.RenewablePerKwh,
            },
            Reserve = site.Reserve is { } reserve
                ? reserve with
                {
                    PenaltyPerKwh =
                        reserve.PenaltyPerKwh == 0 ? 0 : Penalty("reserve_shortfall", reserve.PenaltyPerKwh),
                }
                : null,
            Loads =
            [
                .. site.Loads.Select(load => load with { PenaltyPerKwh = Penalty("shedding", load.PenaltyPerKwh) }),
            ],
            Vehicles =
            [
                .. site.Vehicles.Select(car =>
                    car with
                    {
                        PenaltyPerKwh = Penalty("vehicle_shortfall", car.PenaltyPerKwh),
                    }
                ),
            ],
            ThermalLoads =
            [
                .. site.ThermalLoads.Select(room =>
                    room with
                    {
                        PenaltyPerCHour = Penalty("discomfort", room.PenaltyPerCHour),
                    }
                ),
            ],
        };
    }

    /// <summary>Sets about half of the site's limits, the same ones each time, to one figure.</summary>
    private static MicrogridCase WithLimits(MicrogridCase site, double kw)
    {
        Random random = new(site.Name!.Sum(letter => letter));
        double Perhaps(double limit, double sign = 1) => random.Next(2) == 0 ? sign * kw : limit;
        return site with
        {
            Grid =
                site.Grid is MarketGrid market && random.Next(2) == 0
                    ? market with
                    {
                        ImportLimitKw = kw,
                        QLimitKvar = kw,
                    }
                    : site.Grid,
            Network = site.Network is { } network
                ? network with
                {
                    Lines = [.. network.Lines.Select(line => line with { LimitKw = line.LimitKw ?? kw })],
                }
                : null,
            Generators =
            [
                .. site.Generators.Select(unit =>
                    unit with
                    {
                        PMaxKw = unit.FuelPoints.IsEmpty ? Perhaps(unit.PMaxKw) : unit.PMaxKw,
                        QMinKvar = Perhaps(unit.QMinKvar, -1),
                        QMaxKvar = Perhaps(unit.QMaxKvar),
                    }
                ),
            ],
            Storage =
            [
                .. site.Storage.Select(store =>
                    store with
                    {
                        ChargeKw = Perhaps(store.ChargeKw),
                        DischargeKw = Perhaps(store.DischargeKw),
                        QMaxKvar = Perhaps(store.QMaxKvar),
                        EMaxKwh = random.Next(2) == 0 ? 10 * kw : store.EMaxKwh,
                    }
                ),
            ],
            Vehicles = [.. site.Vehicles.Select(car => car with { PMaxKw = Perhaps(car.PMaxKw) })],
            ThermalLoads = [.. site.ThermalLoads.Select(room => room with { PMaxKw = Perhaps(room.PMaxKw) })],
        };
    }
}
