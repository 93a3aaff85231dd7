namespace MicrogridEngine.Tests.Cli;

public sealed class MemoryBudgetTests : Workspace
{
    [TestCase("solve site.json --method milp")]
    [TestCase("export site.json --out site.mps")]
    [TestCase("simulate site.json --steps 1 --method steps")]
    [TestCase("step site.json --state state.json --method milp")]
    public void A_horizon_of_terabytes_is_refused_with_its_size_and_a_remedy(string command)
    {
        Stores(400, steps: 2_000_000).Save("site.json");
        Outcome outcome = Microgrid(command);
        Assert.That(outcome.Code, Is.EqualTo(2));
        Assert.That(
            outcome.Errors,
            Does.Match(@"2,?000,?000 steps of 400 devices need at least [\d.]+ GB.*Use fewer horizon_steps")
        );
    }

    [Test]
    public void A_fleet_needs_little_by_devices_and_much_as_one_model()
    {
        // Such a fleet has been measured to take 0.7 GB by devices.
        MicrogridCase fleet = Stores(200_000, steps: 96);
        Assert.That(MemoryBudget.Estimate(fleet, "auto"), Is.InRange(0.4e9, 0.7e9));
        Assert.That(MemoryBudget.Estimate(fleet, "milp"), Is.GreaterThan(100e9));
    }

    [TestCase("unlimited", "unlimited", double.PositiveInfinity, double.PositiveInfinity)]
    [TestCase("3000", "unlimited", 3000, double.PositiveInfinity)]
    [TestCase("unlimited", "8000", 4000, 2000)]
    public void The_limits_of_the_process_count(string data, string addresses, double bytes, double solverBytes)
    {
        string[] limits =
        [
            $"Max data size  {data}  unlimited  bytes",
            $"Max address space  {addresses}  unlimited  bytes",
        ];
        Assert.That(MemoryBudget.LimitsIn(limits, mappedBytes: 6000), Is.EqualTo((bytes, solverBytes)));
    }

    private static MicrogridCase Stores(int count, int steps) =>
        new()
        {
            StepMinutes = 60,
            HorizonSteps = steps,
            Storage =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(index => new Storage
                    {
                        Name = $"s{index}",
                        ChargeKw = 5,
                        DischargeKw = 5,
                        EMaxKwh = 9,
                        EInitialKwh = 1,
                    }),
            ],
        };
}
