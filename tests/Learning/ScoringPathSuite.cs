namespace MicrogridEngine.Tests;

/// <summary>What every way of running the networks must pass. A path derives from this.</summary>
internal abstract class ScoringPathSuite
{
    protected static readonly GnnArchitecture[] DualNetworks =
    [
        GnnArchitecture.Attention,
        GnnArchitecture.Pran,
        GnnArchitecture.Mw,
        GnnArchitecture.Dfi,
    ];

    /// <summary>
    /// Makes the path's scorer, or skips the test if the path is absent or does not run this network.
    /// </summary>
    protected abstract IGraphScorer Create(GnnWeights weights);

    [Test]
    public void It_gives_PyTorchs_outputs(
        [ValueSource(nameof(DualNetworks))] GnnArchitecture architecture,
        [Values(1, 2)] int rounds
    )
    {
        using IGraphScorer scorer = Create(PyTorchFixture.Weights(architecture, rounds));
        foreach ((GraphBatch batch, float[] expected) in PyTorchFixture.Cases(architecture, rounds))
        {
            Assert.That(Outputs(scorer, batch), Is.EqualTo(expected).Within(1e-5));
        }
    }

    [Test]
    public void It_gives_what_each_graph_gives_alone(
        [ValueSource(nameof(DualNetworks))] GnnArchitecture architecture,
        [Values(1, 3)] int rounds
    )
    {
        GnnWeights weights = MadeUp.RandomWeights(
            new(architecture)
            {
                Rounds = rounds,
                Width = rounds == 1 ? 32 : 35,
                AttentionWidth = rounds == 1 ? 8 : 33,
            }
        );
        using IGraphScorer scorer = Create(weights);
        using ScalarScorer reference = new(weights);

        // One scorer meets batches that grow and shrink, so what an earlier one left behind would show.
        GraphBatch[] batches =
        [
            MadeUp.Batch(1, [1], [0]),
            MadeUp.Batch(rounds == 1 ? 37 : 9, [135, 33, 1], [1, 2]),
            MadeUp.Batch(0, [2, 2], [0, 1]),
            MadeUp.Batch(2, [0, .. Enumerable.Repeat(1, 64)], [0, 1UL << 63, 5]),
            MadeUp.Batch(5, [0, 0], [1]),
            MadeUp.Batch(31, [3, 2], [1], density: 1),
        ];
        foreach (GraphBatch batch in batches)
        {
            Assert.That(Outputs(scorer, batch), Is.EqualTo(Outputs(reference, batch)).Within(1e-5));
        }
    }

    [Test]
    public void Scores_far_apart_do_not_overflow_the_softmax()
    {
        GnnWeights mild = MadeUp.RandomWeights(new(GnnArchitecture.Attention));
        GnnWeights sharp = new(mild.Layout, "", (name, _) =>
            [.. mild[name].Select(value => name.EndsWith(".out", StringComparison.Ordinal) ? 300 * value : value)]
        );
        GraphBatch batch = MadeUp.Batch(6, [140, 4, 4], [1, 2, 3]);
        using IGraphScorer scorer = Create(sharp);
        using ScalarScorer reference = new(sharp);

        Assert.That(Outputs(scorer, batch), Is.EqualTo(Outputs(reference, batch)).Within(1e-4).And.All.InRange(0f, 1f));
    }

    [Test]
    public void NaN_weights_give_NaN_and_no_error([ValueSource(nameof(DualNetworks))] GnnArchitecture architecture)
    {
        using IGraphScorer scorer = Create(MadeUp.NanWeights(new(architecture)));

        Assert.That(Outputs(scorer, MadeUp.Batch(3, [4, 2], [0, 1])), Is.All.NaN);
    }

    /// <summary>The duals, then the objectives.</summary>
    internal static float[] Outputs(IGraphScorer scorer, GraphBatch batch)
    {
        int duals = batch.Subsets.Length * batch.RowCount;
        float[] outputs = new float[duals + batch.Subsets.Length];
        scorer.Score(batch, outputs.AsSpan(0, duals), outputs.AsSpan(duals));
        return outputs;
    }
}
