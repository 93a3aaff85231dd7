using System.Collections.Immutable;
using Irrigation;

namespace MicrogridEngine.Tests.Kinds;

public sealed class CustomDeviceTests
{
    private static readonly MicrogridCase Farm = new()
    {
        StepMinutes = 60,
        HorizonSteps = 4,
        Grid = new MarketGrid { ImportPrice = StepValue.PerStep(0.3, 0.1, 0.4, 0.2), ImportLimitKw = 20 },
        Loads = [new() { Name = "dairy", PKw = 5 }],
    };

    /// <summary>The link has room for one pump at a time, so the two take an hour each of the cheapest.</summary>
    [Test]
    public void Pumps_share_a_link()
    {
        SolveResult result = Engine.Solve(
            Farm with
            {
                Grid = (MarketGrid)Farm.Grid! with { ImportLimitKw = 15 },
                CustomDevices = [Pump("east", 1), Pump("west", 1)],
            }
        );
        Assert.That((result.Status, result.Objective), Is.EqualTo((SolveStatus.Optimal, 5 + 1 + 2.0)).Within(1e-9));
    }

    /// <summary>Of 12 kWh, the cheapest hour has room for 5, the next for 5 more, and the third takes 2.</summary>
    [TestCase(true, SolveStatus.Optimal)]
    [TestCase(false, SolveStatus.Feasible)]
    public void A_convex_device_is_blended_and_without_its_bound_there_is_none(bool givesBound, SolveStatus status)
    {
        SolveResult result = Engine.Solve(
            Farm with
            {
                Grid = (MarketGrid)Farm.Grid! with { ImportLimitKw = 10 },
                CustomDevices = [new Tank(givesBound ? 0 : null) { Name = "tank" }],
            }
        );
        Assert.That(result.Schedule!.Devices["tank"].PKw, Is.EqualTo([-2, -5, 0, -5]).Within(1e-6));
        Assert.That(
            (result.Status, result.Bound is not null, result.Gap is not null),
            Is.EqualTo((status, givesBound, givesBound))
        );
    }

    [Test]
    public void A_loose_bound_widens_the_gap_by_as_much()
    {
        SolveResult result = Engine.Solve(Farm with { CustomDevices = [new Tank(0.5) { Name = "tank" }] });
        Assert.That(
            (result.Status, result.Objective - result.Bound),
            Is.EqualTo((SolveStatus.Feasible, 0.5)).Within(1e-6)
        );
    }

    [Test]
    public void A_bound_above_the_device_s_own_answer_is_refused() =>
        Assert.That(
            CaseText.Refusal(() => Engine.Solve(Farm with { CustomDevices = [new Tank(-1) { Name = "tank" }] })),
            Does.Contain("'tank'").And.Contain("lower bound")
        );

    [Test]
    public void What_needs_rows_or_a_file_refuses_it_by_name()
    {
        using ScratchFolder folder = new();
        MicrogridCase site = Farm with { CustomDevices = [Pump("east", 1)] };
        Action[] attempts =
        [
            () => Engine.Solve(site, new() { Method = "milp" }),
            () => Engine.Solve(site, new() { Method = "steps" }),
            () => Engine.Export(site, folder.PathOf("farm.mps")),
            () => site.Save(folder.PathOf("farm.json")),
        ];
        Assert.That(attempts.Select(CaseText.Refusal), Is.All.Contains("'east'"));
    }

    [Test]
    public void In_an_emergency_it_gives_way_before_critical_load()
    {
        MicrogridCase site = Farm with
        {
            Loads = [new() { Name = "dairy", PKw = StepValue.PerStep(5, 25, 5, 5) }],
            CustomDevices = [Pump("east", 4)],
        };
        Schedule plan = Engine.Solve(site, new() { Emergency = true }).Schedule!;
        Assert.That(plan.Devices["east"].PKw, Is.EqualTo([-10, 0, -10, -10]).Within(1e-6));
        Assert.That(plan.Devices["dairy"].PKw, Is.EqualTo([5, 20, 5, 5]).Within(1e-6));
    }

    [Test]
    public void The_checker_asks_the_device()
    {
        MicrogridCase site = Farm with { CustomDevices = [Pump("east", 1)] };
        Schedule schedule = Engine.Solve(site).Schedule!;
        Assert.That(
            Engine
                .Check(site with { CustomDevices = [Pump("east", 1) with { DeadlineMinute = 60 }] }, schedule)
                .Violations.Single()
                .Where,
            Is.EqualTo("east")
        );
    }

    /// <summary>It owes five hours and has four, so it runs throughout and misses one.</summary>
    [TestCase("mpc")]
    [TestCase("load-following")]
    public void Its_state_and_its_real_cost_carry_through_a_run(string controller)
    {
        List<double> powers = [];
        SimulationSummary summary = new Simulation(
            Farm with
            {
                CustomDevices = [Pump("east", 5)],
            },
            new() { Steps = 4, Controller = controller }
        ).Run(step => powers.Add(step.Dispatch.Devices["east"].PKw[0]));
        Assert.That((summary.TotalCost, summary.Emergencies), Is.EqualTo((15 + 50.0, 0)).Within(1e-6));
        Assert.That(powers, Is.All.EqualTo(-10));
    }

    private static Pump Pump(string name, double hoursOwed) =>
        new(Kw: 10, DeadlineMinute: 240, CostPerMissedHour: 50) { Name = name, State = [hoursOwed] };

    /// <summary>Takes 12 kWh, in any steps. Its bound is short by the slack, or absent.</summary>
    private sealed record Tank(double? Slack) : CustomDevice
    {
        public override double MaxDrawKw => 12;

        public override bool IsConvex => true;

        public override double? Price(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, Span<double> pKw)
        {
            pKw[pricePerKwh.IndexOf(pricePerKwh.ToArray().Min())] = -12;
            return NetCost(horizon, pricePerKwh, pKw) - Slack;
        }

        public override double? Check(DeviceHorizon horizon, ReadOnlySpan<double> pKw) =>
            Math.Abs(pKw.ToArray().Sum() + 12) < 1e-6 ? 0 : null;

        public override (ImmutableArray<double> State, double Cost) Advance(DeviceHorizon horizon, double pKw) =>
            (State, 0);
    }
}
