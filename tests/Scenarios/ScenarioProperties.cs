using CsCheck;
using MicrogridEngine.Tests.Rules;

namespace MicrogridEngine.Tests.Scenarios;

public sealed class ScenarioProperties
{
    [Test]
    public void Steps_agrees_with_milp()
    {
        int alone = 0;
        Seeded.Check(
            Gen.Select(Gen.OneOf(RandomSite.UpTo(4), RuleProperties.Ruled), Gen.Int.Uniform, WithScenarios),
            20,
            site =>
                alone += Agreement.WithMilp(site, new() { Method = "steps", Threads = 1 })
                    is { Method: "steps", Schedule: not null }
                    ? 1
                    : 0
        );
        Assert.That(alone, Is.GreaterThanOrEqualTo(6), "Too few sites were solved without the solver.");
    }

    /// <summary>
    /// Copies of one scenario must cost what it does alone. There are more of them than there are bundles.
    /// </summary>
    [Test]
    public void Like_scenarios_cost_what_one_does_on_any_number_of_threads()
    {
        MicrogridCase site = BundledExamples.Load("small") with { HorizonSteps = 4 };
        MicrogridCase copies = site with
        {
            Scenarios = [.. Enumerable.Range(0, 25).Select(index => new Scenario { Name = $"s{index}" })],
        };
        double?[] costs =
        [
            .. from threads in (int[])[1, 3]
            select Engine.Solve(copies, new() { Gap = 1e-7, Threads = threads }).Objective,
        ];
        Assert.That(
            costs[0],
            Is.EqualTo(costs[1]).And.EqualTo(Engine.Solve(site, new() { Gap = 1e-7 }).Objective).Within(1e-4).Percent
        );
    }

    private static MicrogridCase WithScenarios(MicrogridCase site, int seed)
    {
        Random random = new(seed);
        double[] weights = [.. Enumerable.Range(0, random.Next(2, 5)).Select(_ => 0.1 + random.NextDouble())];
        Dictionary<string, StepValue> values = ScenarioCases.ValuesOf(site);
        return site with
        {
            Scenarios =
            [
                .. weights.Select(
                    (weight, index) =>
                        new Scenario
                        {
                            Name = $"s{index}",
                            Probability = weight / weights.Sum(),
                            Values = values
                                .Where(value =>
                                    value.Key.Split('.')[^1] is "p_kw" or "import_price" or "ambient_c"
                                    || (
                                        value.Key.EndsWith("available", StringComparison.Ordinal) && random.Next(8) == 0
                                    )
                                )
                                .ToDictionary(
                                    value => value.Key,
                                    value =>
                                        (StepValue)
                                            Enumerable
                                                .Range(0, site.HorizonSteps)
                                                .Select(step => value.Value[step] * Factor(value.Key))
                                                .ToArray()
                                ),
                        }
                ),
            ],
        };

        double Factor(string path) =>
            OnOff.IsField(path) ? Math.Min(1, random.Next(4)) : 0.8 + (0.4 * random.NextDouble());
    }
}
