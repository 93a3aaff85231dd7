namespace MicrogridEngine.Tests.Methods;

[Parallelizable]
public sealed class MergedTests
{
    [Test]
    public void Merging_proves_a_true_bound_whatever_states_the_units_start_in()
    {
        int closed = 0;
        Method merging = MethodTable.Find(MilpMethod.Name) with
        {
            Run = (problem, _) =>
            {
                Proof proof = MergedMethod.TryRun(problem) ?? new(MergedMethod.Name, double.NegativeInfinity);
                closed += proof.Bound >= problem.Incumbent.Cutoff ? 1 : 0;
                return MilpMethod.Finish(problem, proof);
            },
        };
        Seeded.Check(RandomSite.UpTo(5), 12, site =>
        {
            // The last copy starts in the other state.
            Generator[] copies =
            [
                .. from unit in site.Generators.Take(2)
                from copy in Enumerable.Range(0, 4)
                select unit with
                {
                    Name = $"{unit.Name}.{copy}",
                    Initial = copy < 3 ? unit.Initial : new() { On = !unit.Initial.On },
                },
            ];
            Agreement.WithMilp(site with { Generators = [.. copies] }, new() { Gap = 1e-4 }, merging);
        });

        Assert.That(closed, Is.GreaterThan(2));
    }

    /// <summary>
    /// The load needs 3, 9 and 5 units, but the 6 that start in the second hour must run in the third.
    /// </summary>
    [Test]
    public void Auto_merges_many_identical_units()
    {
        Generator unit = new()
        {
            Name = "diesel",
            PMinKw = 20,
            PMaxKw = 100,
            CostPerKwh = 0.25,
            CostPerHour = 10,
            StartCost = 3,
            MinUpMinutes = 120,
        };
        MicrogridCase site = new()
        {
            StepMinutes = 60,
            HorizonSteps = 3,
            Generators = [.. Enumerable.Range(0, 14).Select(copy => unit with { Name = $"diesel{copy}" })],
            Loads = [new() { Name = "town", PKw = (double[])[250, 850, 450] }],
        };
        SolveResult result = Engine.Solve(site, new() { Gap = 1e-6 });

        Assert.That((result.Status, result.Method), Is.EqualTo((SolveStatus.Optimal, MergedMethod.Name)));
        Assert.That(result.Objective, Is.EqualTo((0.25 * 1550) + (10 * (3 + 9 + 6)) + (3 * 9)).Within(1e-6));
    }
}
