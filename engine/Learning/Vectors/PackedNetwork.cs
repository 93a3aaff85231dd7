using System.Runtime.CompilerServices;

namespace MicrogridEngine.Learning;

/// <summary>
/// The weights of a network that predicts duals, laid out for the vector kernels. An array by hub has the rows' entry,
/// then the objective's.
/// </summary>
internal sealed class PackedNetwork
{
    private static readonly string[] HubKinds = [GnnLayout.Row, GnnLayout.Objective];
    private static readonly ConditionalWeakTable<GnnWeights, PackedNetwork> Packed = [];

    private PackedNetwork(GnnWeights weights)
    {
        Layout = weights.Layout;
        ColumnEmbedding = new(weights, GnnLayout.Column);
        HubEmbeddings = [.. HubKinds.Select(kind => new Embedding(weights, kind))];
        Rounds = [.. Enumerable.Range(0, Layout.Rounds).Select(round => new Round(weights, $"round.{round}"))];
        Heads = [.. HubKinds.Select(kind => new Head(weights, kind))];
    }

    public GnnLayout Layout { get; }

    public Embedding ColumnEmbedding { get; }

    public Embedding[] HubEmbeddings { get; }

    public Round[] Rounds { get; }

    public Head[] Heads { get; }

    public bool IsDfi => Layout.Architecture == GnnArchitecture.Dfi;

    /// <summary>The stride of a matrix of embeddings.</summary>
    public int Stride => Kernel.Padded(Layout.Width);

    /// <summary>The stride of what a hub sums over its columns: for dfi, values and then their squares.</summary>
    public int SumStride => IsDfi ? 2 * Stride : Stride;

    public static PackedNetwork Of(GnnWeights weights) => Packed.GetValue(weights, key => new(key));

    internal sealed class Embedding(GnnWeights weights, string kind)
    {
        public int[] Features { get; } = weights.Layout.Features(kind);

        public int StoredFeatures { get; } = GnnLayout.FeatureNames(kind).Length;

        public Layer Layer { get; } =
            Crosses(weights)
                ? new(weights[$"embed.{kind}.weight"], weights.Layout.Width)
                : Layer.Of(weights, $"embed.{kind}");

        /// <summary>With <see cref="Out"/>, dfi's attention over the orders of its crosses.</summary>
        public Layer? Order { get; } =
            Crosses(weights) ? new(weights[$"embed.{kind}.order"], weights.Layout.AttentionWidth) : null;

        public float[] Out { get; } = Crosses(weights) ? weights[$"embed.{kind}.out"] : [];

        private static bool Crosses(GnnWeights weights) => weights.Layout.Architecture == GnnArchitecture.Dfi;
    }

    internal sealed class Round(GnnWeights weights, string name)
    {
        public Update Column { get; } = new(weights, $"{name}.{GnnLayout.Column}");

        public Update[] Hubs { get; } = [.. HubKinds.Select(kind => new Update(weights, $"{name}.{kind}"))];

        public Attention[] ToColumns { get; } =
            weights.Layout.HasAttention
                ? [.. HubKinds.Select(kind => new Attention(weights, $"{name}.column_from_{kind}", toColumns: true))]
                : [];

        public Attention[] ToHubs { get; } =
            weights.Layout.HasAttention
                ? [.. HubKinds.Select(kind => new Attention(weights, $"{name}.{kind}_from_column", toColumns: false))]
                : [];
    }

    internal sealed class Update(GnnWeights weights, string name)
    {
        public (Layer Own, Layer Other)? Phi { get; } =
            weights.Layout.HasAttention ? Layer.Halves(weights, $"{name}.phi") : null;

        public (Layer Own, Layer Other) Psi { get; } = Layer.Halves(weights, $"{name}.psi");

        public Layer? Message { get; } =
            weights.Layout.Architecture == GnnArchitecture.Dfi
                ? new(weights[$"{name}.message"], weights.Layout.Width)
                : null;
    }

    /// <summary>
    /// The attention in one direction between the columns and a kind of hub, as a term for each end. In pran only the
    /// sender has one.
    /// </summary>
    internal sealed class Attention
    {
        public Attention(GnnWeights weights, string name, bool toColumns)
        {
            bool seesEdges = weights.Layout.Architecture == GnnArchitecture.Attention;
            int units = weights.Layout.AttentionWidth;
            Layer sender = new(weights[$"{name}.neighbour"], units, weights[$"{name}.bias"]);
            Layer? receiver = seesEdges ? new(weights[$"{name}.own"], units) : null;
            (ColumnTerm, HubTerm) = toColumns ? (receiver, sender) : ((Layer?)sender, receiver);
            Out = weights[$"{name}.out"];
            Edge = seesEdges ? weights[$"{name}.edge"] : [];
            Bent = [.. Out.Select(weight => weight * (1 - Leak))];
            EdgeSlope = Leak * Edge.Zip(Out, (edge, weight) => edge * weight).Sum();
        }

        public static float Leak => 0.2f;

        public Layer? ColumnTerm { get; }

        public Layer? HubTerm { get; }

        public float[] Out { get; }

        /// <summary>Empty in pran.</summary>
        public float[] Edge { get; }

        /// <summary>A LeakyReLU is a line plus a ReLU. These are the output weights of the ReLUs.</summary>
        public float[] Bent { get; }

        /// <summary>What the lines add to a score for each unit of an edge's value.</summary>
        public float EdgeSlope { get; }
    }

    internal sealed class Head(GnnWeights weights, string kind)
    {
        public Layer Hidden { get; } = Layer.Of(weights, $"head.{kind}.hidden");

        /// <summary>One line of weights, to multiply a line of a matrix by.</summary>
        public Layer Out { get; } = new(weights[$"head.{kind}.out.weight"], weights.Layout.Width);

        public float Bias { get; } = weights[$"head.{kind}.out.bias"][0];
    }
}
