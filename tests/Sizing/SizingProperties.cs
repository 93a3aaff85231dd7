using CsCheck;
using MicrogridEngine.Interop;
using static MicrogridEngine.Tests.SizingCases;

namespace MicrogridEngine.Tests;

internal sealed class SizingProperties
{
    [Test]
    public void Benders_decomposition_agrees_with_the_simplex_method() =>
        Seeded.CheckWhere(Sites(commits: false), 60, site =>
        {
            SizingProgram program = new(SizeBox.Of(new(site, Quick)));
            if (BendersLp.Solve(program.AsWritten, Deadline.Never) is not var (values, bound))
            {
                return false;
            }

            MilpOutcome simplex = SolverTable.Highs.Solve(program.RelaxedProgram(), new(0, 0), Deadline.Never);
            double optimum = simplex.Bound * program.Model!.MoneyUnit,
                rounding = 1e-9 * (1 + Math.Abs(optimum));
            Assert.That(bound, Is.InRange(optimum - (1000 * rounding), optimum + rounding));
            Assert.That(program.AsWritten.CostOf(values), Is.EqualTo(optimum).Within(1000 * rounding));
            return true;
        });

    /// <summary>
    /// The other sizes are scheduled by the ordinary models, which share no rows with the sized ones.
    /// </summary>
    [TestCase(false, 25)]
    [TestCase(true, 8)]
    public void The_gap_is_proved_and_no_other_sizes_beat_the_bound(bool commits, int trials) =>
        Seeded.CheckWhere(Sites(commits), trials, site =>
        {
            SizingResult result = Size(site);
            Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal), $"gap {result.Gap}");

            SizingProblem problem = new(site, Quick);
            SizeBox box = SizeBox.Of(problem);
            BuiltSize[] best = [.. problem.Devices.Select(device => result.Sizes[device.Name])];
            Design[] others =
            [
                .. from factor in (double[])[0.9, 1.001, 1.3]
                let sizes = box.SizesAt(axis => Math.Clamp(factor * axis.In(best), axis.Least, axis.Allowed))
                let design = problem.Operate(
                    [.. sizes.Zip(best, (size, own) => size with { InitialShare = own.InitialShare })],
                    new() { Gap = 1e-4 },
                    default
                )
                where design is not null
                select design,
            ];
            Assert.That(
                others.Select(design => design.YearlyCost),
                Has.All.GreaterThanOrEqualTo(result.Bound!.Value - (1e-6 * Math.Abs(result.Bound.Value)))
            );
            return others.Length > 0;
        });

    private static Gen<MicrogridCase> Sites(bool commits) => Gen.Int.Select(seed => Site(new(seed), commits));

    /// <summary>A site whose diesel or grid can always serve it, in a currency and of a power of any size.</summary>
    private static MicrogridCase Site(Random random, bool commits)
    {
        int steps = commits ? 6 : 8 * random.Next(1, 10);
        (double kw, double money) = (Math.Pow(10, random.Next(-1, 5)), Math.Pow(10, random.Next(-1, 3)));
        bool hasGrid = commits || Sometimes();
        Storage store = new(
            "store",
            new()
            {
                Kw = Range(40),
                Kwh = Range(20),
                MinShare = Maybe(0.3),
            }
        )
        {
            ChargeEfficiency = 1 - Maybe(0.2),
            DischargeEfficiency = 1 - Maybe(0.2),
            SelfDischargePerHour = Maybe(0.01),
            WearPerKwh = Maybe(0.02 * money),
            EndValuePerKwh = Maybe(0.2 * money),
        };
        store = random.Next(4) switch
        {
            0 => store with { Size = store.Size! with { InitialShare = 0.5 } },
            1 => store with { Size = store.Size! with { Hours = 3, Kw = new() } },
            2 => store,
            _ => store with
            {
                Size = null,
                ChargeKw = kw,
                DischargeKw = kw / 2,
                EMaxKwh = 5 * kw,
                EInitialKwh = 2 * kw,
                EFinalKwh = Maybe(2 * kw),
            },
        };
        SizeChoice unit = new() { Kw = new() { CostPerYear = 200 * money * random.NextDouble() } };
        return new()
        {
            StepMinutes = 180,
            HorizonSteps = steps,
            Finance = new() { Escalation = Maybe(0.05) },
            Reserve = random.Next(6) == 0 ? new() { UpKw = 0.2 * kw } : null,
            Penalties = new() { InterruptibleLoadPerKwh = 2 * money },
            Grid = !hasGrid
                ? null
                : new MarketGrid
                {
                    ImportPrice = Values(0.05 * money, 0.5 * money),
                    ExportPrice = Maybe(0.05 * money),
                    ImportLimitKw = 3 * kw,
                    DemandChargePerKw = Maybe(money),
                },
            Generators =
            [
                new("diesel", commits ? unit with { MinShare = Maybe(0.5), CostPerKwHour = Maybe(0.05 * money) } : unit)
                {
                    CostPerKwh = 0.2 * money,
                    CostPerHour = commits ? Maybe(0.05 * kw * money) : 0,
                    StartCost = commits ? Maybe(0.1 * kw * money) : 0,
                    MinUpMinutes = commits ? Maybe(400) : 0,
                },
            ],
            Storage = random.Next(8) == 0 ? [] : [store],
            Renewables =
            [
                new()
                {
                    Name = "wind",
                    PKw = Values(-0.5, 1),
                    Size = new() { Kw = Range(400) },
                },
                new() { Name = "roof", PKw = Values(-kw, Maybe(kw)) },
            ],
            Loads =
            [
                new() { Name = "homes", PKw = Values(0, kw) },
                new()
                {
                    Name = "pumps",
                    PKw = Maybe(kw),
                    Kind = LoadKind.Interruptible,
                },
            ],
        };

        bool Sometimes() => random.Next(2) == 0;

        double Maybe(double most) => Sometimes() ? most * random.NextDouble() : 0;

        double[] Values(double least, double most) =>
            [.. Enumerable.Range(0, steps).Select(_ => double.Lerp(least, most, random.NextDouble()))];

        SizeRange Range(double most) =>
            new()
            {
                CostPerYear = most * money * (0.2 + random.NextDouble()),
                Min = Maybe(0.1 * kw),
                Max = Sometimes() ? 2 * kw : null,
            };
    }
}
