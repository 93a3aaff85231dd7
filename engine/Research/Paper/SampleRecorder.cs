using MicrogridEngine.Learning;
using MicrogridEngine.Methods;

namespace MicrogridEngine.Research;

/// <summary>A chooser that also writes down what a network should have answered.</summary>
internal abstract class SampleRecorder(SafeTensors file) : IChooser
{
    private const int Format = 1;

    public int Count { get; private set; }

    public abstract IEnumerable<Pick> Choose(Iteration iteration);

    public static void Write(SafeTensors file, int index, GraphBatch batch)
    {
        (int columns, int edges, int columnFeatures, int rowFeatures) = (
            batch.ColumnCount,
            batch.EdgeCount,
            GraphBatch.ColumnFeatureNames.Length,
            GraphBatch.RowFeatureNames.Length
        );
        file.Add<float>(
            $"{index}.column_features",
            batch.ColumnFeatures.AsSpan(0, columns * columnFeatures),
            columns,
            columnFeatures
        );
        file.Add<float>(
            $"{index}.row_features",
            batch.RowFeatures.AsSpan(0, batch.RowCount * rowFeatures),
            batch.RowCount,
            rowFeatures
        );
        file.Add<float>($"{index}.objective_features", batch.ObjectiveFeatures, batch.ObjectiveFeatures.Length);
        file.Add<float>($"{index}.objective_edge", batch.ObjectiveEdge.AsSpan(0, columns), columns);
        file.Add<int>($"{index}.edge_start", batch.EdgeStart.AsSpan(0, columns + 1), columns + 1);
        file.Add<int>($"{index}.edge_row", batch.EdgeRow.AsSpan(0, edges), edges);
        file.Add<float>($"{index}.edge_value", batch.EdgeValue.AsSpan(0, edges), edges);
        file.Add<int>($"{index}.group_start", batch.GroupStart, batch.GroupStart.Length);
        file.Add<ulong>($"{index}.subsets", batch.Subsets, batch.Subsets.Length);
    }

    public static void Describe(SafeTensors file, string kind, string site, int count)
    {
        (file.Metadata["format"], file.Metadata["kind"], file.Metadata["site"], file.Metadata["count"]) = (
            $"{Format}",
            kind,
            site,
            $"{count}"
        );
        file.Metadata["scaling"] = GnnWeights.Scaling;
        file.Metadata["column_features"] = string.Join(',', GraphBatch.ColumnFeatureNames);
        file.Metadata["row_features"] = string.Join(',', GraphBatch.RowFeatureNames);
        file.Metadata["objective_features"] = string.Join(',', GraphBatch.ObjectiveFeatureNames);
    }

    public void Dispose() => GC.SuppressFinalize(this);

    /// <summary>A deadline may have cut the labels' solves short, and then nothing is written.</summary>
    protected void Record(
        Iteration iteration,
        GraphBatch batch,
        params (string Name, float[] Values, int[] Shape)[] labels
    )
    {
        if (!iteration.Candidates.Deadline.HasPassed)
        {
            Write(file, Count, batch);
            Array.ForEach(labels, label => file.Add<float>($"{Count}.{label.Name}", label.Values, label.Shape));
            Count++;
        }
    }
}
