using static MicrogridEngine.Tests.Research.PaperMethodTests;

namespace MicrogridEngine.Tests.Research;

public sealed class SelectionTests
{
    private static IEnumerable<TestCaseData> Parts =>
        new (string Name, SelectionOptions Options)[]
        {
            ("next best", new() { CandidateMaker = CandidateMakers.NextBest }),
            ("perturbed", new() { CandidateMaker = CandidateMakers.Perturbed }),
            ("smoothed", new() { CandidateMaker = CandidateMakers.Smoothed }),
            ("NaN candidates", new() { CandidateMaker = (iteration, _) => Filled(iteration, double.NaN) }),
            ("huge candidates", new() { CandidateMaker = (iteration, _) => Filled(iteration, double.MaxValue / 100) }),
            ("no column", new() { Selector = _ => [] }),
            ("last column", new() { Selector = _ => [5] }),
            (
                "discounted piecewise",
                new()
                {
                    Centre = DualCentres.Discounted(0.5),
                    Distance = DualDistances.PiecewiseLinear(0.05),
                    Subsets = 3,
                }
            ),
            ("NaN distance", new() { Distance = (_, _) => double.NaN, Subsets = 2 }),
            ("boxstep", new() { Stabiliser = iteration => new(iteration.Duals, 0.2), Subsets = 1 }),
            ("stuck stabiliser", new() { Stabiliser = iteration => new(Filled(iteration, -3), 0), Subsets = 1 }),
            ("one candidate", new() { Candidates = 1, Chosen = 1 }),
        }.Select(part => new TestCaseData(part.Options).SetArgDisplayNames(part.Name));

    [TestCaseSource(nameof(Parts))]
    public void No_part_changes_the_optimum(SelectionOptions part) =>
        AssertOptimal(new() { Method = part.Subsets < 20 ? "oracle" : "random", Selection = part });

    [Test]
    public void Distances_by_hand()
    {
        double[] centre = [1, 1, 1],
            duals = [4, -3, 1.5];
        Assert.That(DualDistances.Euclidean(centre, duals), Is.EqualTo(Math.Sqrt(25.25)).Within(1e-12));
        Assert.That(DualDistances.Box(1)(centre, duals), Is.EqualTo(5));
        Assert.That(DualDistances.PiecewiseLinear(1)(centre, duals), Is.EqualTo(5.25).Within(1e-12));
    }

    [Test]
    public void The_discounted_centre_is_a_weighted_mean() => InIteration(3, iteration =>
        {
            IReadOnlyList<double[]> past = iteration.PastDuals;
            Assert.That(
                DualCentres.Discounted(0.5)(iteration),
                Is.EqualTo(past[2].Select((last, row) => (last + (past[1][row] / 2) + (past[0][row] / 4)) / 1.75))
                    .Within(1e-12)
            );
        });

    [Test]
    public void A_subgradient_bounds_every_other_pricing()
    {
        List<Pricing> pricings = [];
        Solve(new() { OnIteration = iteration => pricings.AddRange(iteration.Latest, iteration.Best) });
        Pricing[] alike = [.. pricings.Where(pricing => pricing.Duals.Length == pricings[^1].Duals.Length)];

        Assert.That(alike, Has.Length.GreaterThan(6));
        Assert.That(
            from at in alike
            from other in alike
            select at.Bound
                + at.Subgradient.Select((slope, row) => slope * (other.Duals[row] - at.Duals[row])).Sum()
                - other.Bound,
            Is.All.GreaterThan(-1e-6)
        );
    }

    [Test]
    public void A_trial_foretells_the_next_master_unless_a_row_joins()
    {
        List<(int Rows, double Value, double Foretold)> seen = [];
        Solve(
            new()
            {
                Selector = _ => [0, 2],
                OnIteration = iteration =>
                    seen.Add((iteration.Duals.Length, iteration.Value, iteration.Try([0, 2]).Value)),
            }
        );
        (double Foretold, double Value)[] pairs =
        [
            .. seen.Zip(seen.Skip(1))
                .Where(pair => pair.First.Rows == pair.Second.Rows)
                .Select(pair => (pair.First.Foretold, pair.Second.Value)),
        ];

        Assert.That(pairs, Has.Length.GreaterThan(4));
        Assert.That(
            pairs.Select(pair => pair.Foretold),
            Is.EqualTo(pairs.Select(pair => pair.Value)).Within(1e-5).Percent
        );
    }

    /// <summary>
    /// Edges are kept from one iteration to the next, so a graph asked for only once is the reference.
    /// </summary>
    [Test]
    public void The_graph_is_the_same_however_often_it_is_asked_for()
    {
        List<MasterGraph> graphs = [];
        Solve(new() { OnIteration = iteration => graphs.Add(iteration.Graph()) });
        InIteration(graphs.Count - 1, iteration =>
        {
            MasterGraph once = iteration.Graph();
            Assert.That(once, Is.EqualTo(graphs[^2]).UsingPropertiesComparer());
            Assert.That(once.GroupStart, Has.Length.EqualTo(8));
            Assert.That(
                iteration.RowNames,
                Has.Length.EqualTo(once.RowFeatures.Length / MasterGraph.RowFeatureNames.Count)
                    .And.Contain("balance_kw 11")
            );
            Assert.That(
                once.ColumnFeatures.Where((_, index) => index % 5 == 1).Take(once.GroupStart[1]),
                Is.All.GreaterThan(-1e-3),
                "a master's own reduced costs"
            );
        });
    }

    [Test]
    public void Misuse_is_named()
    {
        Iteration? kept = null;
        Assert.That(Refusal(new() { Selector = _ => [6] }), Does.StartWith("selector:").And.Contain("0 to 5"));
        Assert.That(
            Refusal(new() { CandidateMaker = (_, _) => [1] }),
            Does.StartWith("candidate maker:").And.Contain("returned 1")
        );
        Assert.That(Refusal(new() { Chosen = 7 }), Does.StartWith("chosen:"));
        Assert.That(
            CaseText.Refusal(() => Engine.Solve(Small, new() { Selection = new() { Selector = _ => [0] } })),
            Does.Contain("'auto' has no parts")
        );
        Assert.That(
            () => Solve(new() { CandidateMaker = (iteration, _) => iteration.Try([0]).Duals }),
            Throws.InvalidOperationException.With.Message.Contains("not made yet")
        );
        Solve(new() { OnIteration = iteration => kept = iteration });
        Assert.That(() => kept!.Duals, Throws.InvalidOperationException.With.Message.Contains("is over"));

        static string Refusal(SelectionOptions options) => CaseText.Refusal(() => Solve(options));
    }

    [Test]
    public void A_function_that_spoils_its_arrays_changes_nothing()
    {
        SelectionOptions spoiling = new()
        {
            OnIteration = iteration =>
                Array.ForEach(
                    [
                        iteration.Duals,
                        iteration.PastDuals[0],
                        iteration.Best.Duals,
                        iteration.Best.Subgradient,
                        iteration.Latest.Duals,
                        iteration.Latest.Subgradient,
                        iteration.Try([0]).Duals,
                    ],
                    array => Array.Fill(array, 1e6)
                ),
        };
        Assert.That(Values(spoiling), Is.EqualTo(Values(new() { OnIteration = iteration => iteration.Try([0]) })));

        static double[] Values(SelectionOptions options) =>
            [.. Engine.Solve(Small, Root with { Method = "random", Selection = options }).Root!.MasterValues];
    }

    [TestCase("duals", "objective")]
    [TestCase("cmp", "chosen")]
    public void Samples_are_labelled_and_the_same_every_time(string kind, string label)
    {
        using ScratchFolder disk = new();
        int count = TrainingSamples.Collect(Small, disk.PathOf("one"), kind, Root);
        TrainingSamples.Collect(Small, disk.PathOf("two"), kind, Root);
        SafeTensors file = SafeTensors.Read(disk.PathOf("one"));
        float[] labels = [.. Enumerable.Range(0, count).SelectMany(sample => file.Get<float>($"{sample}.{label}"))];

        Assert.That(File.ReadAllBytes(disk.PathOf("two")), Is.EqualTo(File.ReadAllBytes(disk.PathOf("one"))));
        Assert.That(
            (file.Text("kind"), file.Text("count"), file.Text("scaling")),
            Is.EqualTo((kind, $"{count}", GnnWeights.Scaling))
        );
        Assert.That(labels, Is.All.InRange(0f, 1f).And.Some.LessThan(0.5).And.Some.GreaterThan(0.5));
    }

    private static double[] Filled(Iteration iteration, double dual) => Array.ConvertAll(iteration.Duals, _ => dual);

    private static void Solve(SelectionOptions options) =>
        Engine.Solve(Small, Root with { Method = "random", Selection = options });

    private static void InIteration(int number, Action<Iteration> check)
    {
        int calls = 0;
        Solve(
            new()
            {
                OnIteration = iteration =>
                {
                    if (++calls == number)
                    {
                        check(iteration);
                    }
                },
            }
        );
        Assert.That(number, Is.InRange(1, calls), "That iteration never came.");
    }
}
