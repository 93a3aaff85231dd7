namespace MicrogridEngine.Methods;

/// <summary>The nodes of one search that wait to be solved, and the least bound of those that are closed.</summary>
internal sealed class Frontier
{
    private readonly PriorityQueue<Node, (double Bound, long Order)> open = new();
    private double closedBound = double.PositiveInfinity;
    private long added;

    /// <summary>The least bound of an open node, or infinity if there is none.</summary>
    public double OpenBound => open.TryPeek(out Node? node, out _) ? node.Bound : double.PositiveInfinity;

    /// <summary>
    /// The least that a solution can cost. It holds only while no node has been taken out to be solved.
    /// </summary>
    public double Bound => Math.Min(closedBound, OpenBound);

    // Among equal bounds the newest node comes first, because the master's basis and columns suit it best.
    public void Add(Node node) => open.Enqueue(node, (node.Bound, -++added));

    public Node Take() => open.Dequeue();

    /// <summary>Records the bound of a part of the search space that will not be searched further.</summary>
    public void Close(double bound) => closedBound = Math.Min(closedBound, bound);
}
