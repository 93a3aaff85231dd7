using System.Globalization;

namespace MicrogridEngine.Tests;

/// <summary>
/// Networks, graphs, and PyTorch's outputs for them. The Python tests check that PyTorch still gives these.
/// </summary>
internal static class PyTorchFixture
{
    public static GnnWeights Weights(GnnArchitecture architecture, int rounds) =>
        GnnWeights.Load(architecture, PathOf(Name(architecture, rounds)));

    /// <summary>The outputs are the duals and then the objectives, or for cmp the probabilities.</summary>
    public static IEnumerable<(GraphBatch Batch, float[] Outputs)> Cases(GnnArchitecture architecture, int rounds)
    {
        SafeTensors file = SafeTensors.Read(PathOf("graphs"));
        string[] outputs = architecture == GnnArchitecture.Cmp ? ["chosen"] : ["duals", "objective"];
        int count = int.Parse(file.Text("count"), CultureInfo.InvariantCulture);
        Assert.That(count, Is.Positive, "The fixture has no graphs.");
        return Enumerable
            .Range(0, count)
            .Select(index =>
                (
                    Batch(file, index),
                    outputs
                        .SelectMany(output => file.Get<float>($"{index}.{Name(architecture, rounds)}.{output}"))
                        .ToArray()
                )
            );
    }

    private static GraphBatch Batch(SafeTensors file, int index) =>
        new()
        {
            RowCount = file.Get<float>($"{index}.row_features").Length / GraphBatch.RowFeatureNames.Length,
            GroupStart = file.Get<int>($"{index}.group_start"),
            Subsets = file.Get<ulong>($"{index}.subsets"),
            ColumnFeatures = file.Get<float>($"{index}.column_features"),
            RowFeatures = file.Get<float>($"{index}.row_features"),
            ObjectiveFeatures = file.Get<float>($"{index}.objective_features"),
            ObjectiveEdge = file.Get<float>($"{index}.objective_edge"),
            EdgeStart = file.Get<int>($"{index}.edge_start"),
            EdgeRow = file.Get<int>($"{index}.edge_row"),
            EdgeValue = file.Get<float>($"{index}.edge_value"),
        };

    private static string Name(GnnArchitecture architecture, int rounds) =>
        $"{GnnLayout.NameOf(architecture)}-{rounds}";

    private static string PathOf(string name) =>
        Path.Combine(AppContext.BaseDirectory, "Learning", "Fixture", $"{name}.safetensors");
}
