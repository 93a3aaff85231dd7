namespace MicrogridEngine.Tests;

internal sealed class ScalarScoringTests
{
    [Test]
    public void The_reference_gives_PyTorchs_outputs([Values] GnnArchitecture architecture, [Values(1, 2)] int rounds)
    {
        using ScalarScorer scorer = new(PyTorchFixture.Weights(architecture, rounds));
        foreach ((GraphBatch batch, float[] expected) in PyTorchFixture.Cases(architecture, rounds))
        {
            float[] outputs =
                architecture == GnnArchitecture.Cmp
                    ? VectorScoringTests.Probabilities(scorer, batch)
                    : ScoringPathSuite.Outputs(scorer, batch);
            Assert.That(outputs, Is.EqualTo(expected).Within(1e-5));
        }
    }
}

[TestFixture(VectorPath.Portable)]
[TestFixture(VectorPath.Avx2)]
[TestFixture(VectorPath.Avx512)]
internal sealed class VectorScoringTests(VectorPath path) : ScoringPathSuite
{
    private static readonly GraphBatch Large = MadeUp.Batch(
        70,
        [1500, 30, 30, 140],
        [.. Enumerable.Range(0, 40).Select(graph => (ulong)graph % 8)]
    );

    [SetUp]
    public void RequirePath() =>
        Assume.That(CpuScorer.Paths, Does.Contain(path), "This processor does not have these vectors.");

    [Test]
    public void The_classifier_gives_PyTorchs_outputs([Values(1, 2)] int rounds)
    {
        IColumnClassifier classifier = CpuScorer.CreateClassifier(
            PyTorchFixture.Weights(GnnArchitecture.Cmp, rounds),
            path: path
        );
        foreach ((GraphBatch batch, float[] expected) in PyTorchFixture.Cases(GnnArchitecture.Cmp, rounds))
        {
            Assert.That(Probabilities(classifier, batch), Is.EqualTo(expected).Within(1e-5));
        }
    }

    [Test]
    public void The_classifier_agrees_with_the_reference([Values(32, 35)] int width)
    {
        GnnWeights weights = MadeUp.RandomWeights(new(GnnArchitecture.Cmp) { Width = width });
        IColumnClassifier classifier = CpuScorer.CreateClassifier(weights, path: path);
        using ScalarScorer reference = new(weights);
        foreach (
            GraphBatch batch in new[]
            {
                MadeUp.Batch(13, [9, 35], [1]),
                MadeUp.Batch(0, [0, 2], [1]),
                MadeUp.Batch(4, [3, 0], [1]),
            }
        )
        {
            Assert.That(Probabilities(classifier, batch), Is.EqualTo(Probabilities(reference, batch)).Within(1e-5));
        }
    }

    [Test]
    public void Threads_change_no_bit([Values(1, 2)] int rounds)
    {
        GnnWeights weights = MadeUp.RandomWeights(new(GnnArchitecture.Attention) { Rounds = rounds });
        using IGraphScorer alone = Create(weights),
            shared = CpuScorer.Create(weights, threads: 5, path: path);
        float[] expected = Outputs(alone, Large);

        for (int call = 0; call < (rounds == 1 ? 10 : 1); call++)
        {
            Assert.That(Outputs(shared, Large), Is.EqualTo(expected));
        }
    }

    [Test]
    public void A_call_allocates_nothing([ValueSource(nameof(DualNetworks))] GnnArchitecture architecture)
    {
        using IGraphScorer scorer = Create(MadeUp.RandomWeights(new(architecture)));
        float[] duals = Outputs(scorer, Large),
            objectives = new float[Large.Subsets.Length];

        // The runtime's counter now and then jumps by itself, so the least of three calls counts.
        Assert.That(
            Enumerable
                .Range(0, 3)
                .Min(_ =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    scorer.Score(Large, duals, objectives);
                    return GC.GetAllocatedBytesForCurrentThread() - before;
                }),
            Is.Zero
        );
    }

    [Test]
    public void An_edge_to_no_row_is_an_error_on_the_calling_thread()
    {
        GraphBatch batch = MadeUp.Batch(70, [1500], [0]);
        batch.EdgeRow[^1] = 70;
        using IGraphScorer scorer = CpuScorer.Create(
            MadeUp.RandomWeights(new(GnnArchitecture.Attention)),
            threads: 2,
            path: path
        );

        Assert.That(() => Outputs(scorer, batch), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    internal static float[] Probabilities(IColumnClassifier classifier, GraphBatch batch)
    {
        float[] probabilities = new float[batch.ColumnCount - batch.GroupStart[1]];
        classifier.Classify(batch, probabilities);
        return probabilities;
    }

    protected override IGraphScorer Create(GnnWeights weights) => CpuScorer.Create(weights, path: path);
}
