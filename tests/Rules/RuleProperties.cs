using CsCheck;

namespace MicrogridEngine.Tests.Rules;

public sealed class RuleProperties
{
    /// <summary>Sites with rules that cut into their cheapest schedule, across a midnight that ends a month.</summary>
    public static Gen<MicrogridCase> Ruled { get; } =
        Gen.Select(
            Gen.Frequency((3, RandomSite.UpTo(5)), (1, RandomSite.WithCarriers(1, 4))),
            Gen.Int.Uniform,
            WithRules
        );

    [TestCase("steps", 30)]
    [TestCase("devices", 12)]
    public void The_methods_agree(string method, int trials)
    {
        int bound = 0;
        Seeded.Check(Ruled, trials, site =>
        {
            SolveResult ruled = Agreement.WithMilp(site, new() { Method = method, Threads = 1 });
            SolveResult free = Engine.Solve(site with { Rules = [] }, new() { AcSafe = false, Threads = 1 });
            bound += ruled.Bound > free.Objective ? 1 : 0;
        });
        Assert.That(bound, Is.GreaterThanOrEqualTo(trials / 6), "Too few rules made a difference.");
    }

    private static MicrogridCase WithRules(MicrogridCase site, int seed)
    {
        Random random = new(seed);
        site = site with { Start = new(new DateTime(2021, 2, 1).AddMinutes(-2 * site.StepMinutes), null) };
        Device[] devices = [.. site.DevicesAndGrid];
        Rule[] rules =
        [
            .. Enumerable
                .Range(0, random.Next(1, 4))
                .Select(index => new Rule
                {
                    Name = $"r{index}",
                    Per = (RulePeriod)random.Next(4),
                    Terms = Enumerable
                        .Range(0, random.Next(1, 4))
                        .Select(_ => Term())
                        .Distinct()
                        .ToDictionary(term => term, _ => (StepValue)random.GetItems([1, 1, 0.5, -1], 1)[0]),
                    Max = 1e15,
                }),
        ];
        SolveResult free = Engine.Solve(
            site with
            {
                Rules = [.. rules],
            },
            new()
            {
                AcSafe = false,
                Threads = 1,
                Emergency = true,
            }
        );
        return site with { Rules = [.. rules.Select(Tightened)] };

        string Term()
        {
            Device device = devices[random.Next(devices.Length)];
            Metric[] metrics = Array.FindAll(Metric.All, metric => device.Readings.HasFlag(metric.Reading));
            return $"{device.Name}.{metrics[random.Next(metrics.Length)].Name}";
        }

        Rule Tightened(Rule rule)
        {
            (double least, double most) = (
                free.Report!.Rules[rule.Name].Sums.Min(),
                free.Report.Rules[rule.Name].Sums.Max()
            );
            double size = Math.Max(-least, most),
                cut = 0.3 * random.NextDouble() * size;
            rule = random.Next(2) == 0 ? rule with { Max = most - cut } : rule with { Min = least + cut, Max = null };
            return size > 0 && random.Next(2) == 0
                ? rule with
                {
                    Penalty = Math.Min(1e12, Math.Abs(free.Objective!.Value) / size),
                }
                : rule;
        }
    }
}
