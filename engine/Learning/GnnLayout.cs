namespace MicrogridEngine.Learning;

/// <summary>
/// The paper's network, the three that it is compared with, and the classifier of columns. docs/learning.md has their
/// equations.
/// </summary>
internal enum GnnArchitecture
{
    Attention,
    Pran,
    Mw,
    Dfi,
    Cmp,
}

/// <summary>A network's sizes and inputs, which decide the tensors that it has.</summary>
internal sealed record GnnLayout(GnnArchitecture Architecture)
{
    public const string Column = "column",
        Row = "row",
        Objective = "objective";

    /// <summary>The length of a vertex's embedding.</summary>
    public int Width { get; init; } = 32;

    /// <summary>The length of the attention's hidden layer.</summary>
    public int AttentionWidth { get; init; } = 8;

    /// <summary>The paper's K.</summary>
    public int Rounds { get; init; } = 1;

    /// <summary>Which of the batch's features the network reads, in the order that it reads them.</summary>
    public int[] ColumnFeatures { get; init; } = [0, 1, 2];

    public int[] RowFeatures { get; init; } = [0, 1];

    public int[] ObjectiveFeatures { get; init; } = [0];

    public bool HasAttention => Architecture is GnnArchitecture.Attention or GnnArchitecture.Pran;

    /// <summary>The kinds of vertex that the network sees.</summary>
    public string[] Kinds => Architecture == GnnArchitecture.Cmp ? [Column, Row] : [Column, Row, Objective];

    public static string NameOf(GnnArchitecture architecture) => architecture.ToString().ToLowerInvariant();

    /// <summary>All the features that a batch holds for a kind of vertex.</summary>
    public static string[] FeatureNames(string kind) =>
        kind switch
        {
            Column => GraphBatch.ColumnFeatureNames,
            Row => GraphBatch.RowFeatureNames,
            _ => GraphBatch.ObjectiveFeatureNames,
        };

    public int[] Features(string kind) =>
        kind switch
        {
            Column => ColumnFeatures,
            Row => RowFeatures,
            _ => ObjectiveFeatures,
        };

    /// <summary>Every tensor's name and shape. A matrix is stored by input, then output.</summary>
    public List<(string Name, int[] Shape)> Tensors()
    {
        List<(string, int[])> tensors = [];
        foreach (string kind in Kinds)
        {
            if (Architecture == GnnArchitecture.Dfi)
            {
                tensors.Add(($"embed.{kind}.weight", [Features(kind).Length, Width]));
                tensors.Add(($"embed.{kind}.order", [Width, AttentionWidth]));
                tensors.Add(($"embed.{kind}.out", [AttentionWidth]));
            }
            else
            {
                Layer($"embed.{kind}", Features(kind).Length, Width);
            }
        }

        for (int round = 0; round < Rounds; round++)
        {
            foreach (string kind in HasAttention ? [Row, Objective] : Array.Empty<string>())
            {
                Attention($"round.{round}.{Column}_from_{kind}");
                Attention($"round.{round}.{kind}_from_{Column}");
            }

            Array.ForEach(Kinds, kind => Update($"round.{round}.{kind}"));
        }

        foreach (string kind in Architecture == GnnArchitecture.Cmp ? [Column] : new[] { Row, Objective })
        {
            Layer($"head.{kind}.hidden", Width, Width);
            Layer($"head.{kind}.out", Width, 1);
        }

        return tensors;

        void Layer(string name, int inputs, int outputs) =>
            tensors.AddRange(($"{name}.weight", [inputs, outputs]), ($"{name}.bias", [outputs]));

        void Attention(string name)
        {
            tensors.AddRange(
                ($"{name}.neighbour", [Width, AttentionWidth]),
                ($"{name}.bias", [AttentionWidth]),
                ($"{name}.out", [AttentionWidth])
            );
            if (Architecture == GnnArchitecture.Attention)
            {
                tensors.AddRange(($"{name}.own", [Width, AttentionWidth]), ($"{name}.edge", [AttentionWidth]));
            }
        }

        void Update(string name)
        {
            Layer($"{name}.psi", 2 * Width, Width);
            if (Architecture == GnnArchitecture.Dfi)
            {
                tensors.Add(($"{name}.message", [Width, Width]));
            }
            else if (Architecture != GnnArchitecture.Mw)
            {
                Layer($"{name}.phi", 2 * Width, Width);
            }

            if (Architecture == GnnArchitecture.Cmp)
            {
                Layer($"{name}.phi2", Width, Width);
                Layer($"{name}.psi2", Width, Width);
            }
        }
    }
}
