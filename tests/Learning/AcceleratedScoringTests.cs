namespace MicrogridEngine.Tests;

[TestFixture(AcceleratorTable.Mkl)]
[TestFixture(AcceleratorTable.OpenCl)]
[TestFixture(AcceleratorTable.Cuda)]
internal sealed class AcceleratedScoringTests(string accelerator) : ScoringPathSuite
{
    protected override IGraphScorer Create(GnnWeights weights)
    {
        Hardware.Need(accelerator);
        if (accelerator != AcceleratorTable.Mkl && !weights.Layout.HasAttention)
        {
            Assert.Ignore("This network runs only on the processor.");
        }

        return AcceleratorTable.CreateScorer(weights, accelerator, threads: 2);
    }
}
