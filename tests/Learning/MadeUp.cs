namespace MicrogridEngine.Tests;

/// <summary>Untrained networks and random graphs.</summary>
internal static class MadeUp
{
    /// <summary>Weights of a size that neither saturates the outputs nor flattens them.</summary>
    public static GnnWeights RandomWeights(GnnLayout layout, int seed = 1)
    {
        Random random = new(seed);
        return new(layout, "random", (name, shape) => Uniform(
                random,
                SafeTensors.Size(shape),
                name.EndsWith("phi2.weight", StringComparison.Ordinal) ? 0.02
                    : shape.Length == 1 ? 0.5
                    : 2 / Math.Sqrt(shape[0])
            ));
    }

    public static GnnWeights NanWeights(GnnLayout layout) =>
        new(layout, "NaN", (_, shape) => [.. Enumerable.Repeat(float.NaN, SafeTensors.Size(shape))]);

    /// <summary>A batch in which the last row and every seventh column have no edges.</summary>
    public static GraphBatch Batch(int rows, int[] groupSizes, ulong[] subsets, double density = 0.4, int seed = 1)
    {
        Random random = new(seed);
        int columns = groupSizes.Sum();
        int[][] edges =
        [
            .. Enumerable
                .Range(0, columns)
                .Select(column =>
                    Enumerable
                        .Range(0, Math.Max(rows - 1, 0))
                        .Where(_ => column % 7 != 3 && random.NextDouble() < density)
                        .ToArray()
                ),
        ];
        return new()
        {
            RowCount = rows,
            GroupStart = Starts(groupSizes),
            Subsets = subsets,
            ColumnFeatures = Uniform(random, columns * GraphBatch.ColumnFeatureNames.Length, 1.5),
            RowFeatures = Uniform(random, rows * GraphBatch.RowFeatureNames.Length, 1.5),
            ObjectiveFeatures = Uniform(random, GraphBatch.ObjectiveFeatureNames.Length, 1.5),
            ObjectiveEdge =
            [
                .. Uniform(random, columns, 1.5).Select((cost, column) => column % 7 is 3 or 5 ? 0 : cost),
            ],
            EdgeStart = Starts(edges.Select(column => column.Length)),
            EdgeRow = [.. edges.SelectMany(column => column)],
            EdgeValue = Uniform(random, edges.Sum(column => column.Length), 1.5),
        };
    }

    private static int[] Starts(IEnumerable<int> sizes)
    {
        int total = 0;
        return [0, .. sizes.Select(size => total += size)];
    }

    private static float[] Uniform(Random random, int count, double most) =>
        [.. Enumerable.Range(0, count).Select(_ => (float)(most * ((2 * random.NextDouble()) - 1)))];
}
