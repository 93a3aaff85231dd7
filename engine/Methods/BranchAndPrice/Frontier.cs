namespace MicrogridEngine;

/// <summary>The nodes of one search that wait to be solved, and the least bound of those that are closed.</summary>
internal sealed class Frontier
{
    private readonly PriorityQueue<Node, (double Bound, long Order)> open = new();
    private double closedBound = double.PositiveInfinity;
    private long parked;

    /// <summary>The least bound of an open node, or infinity if there is none.</summary>
    public double OpenBound => open.TryPeek(out Node? node, out _) ? node.Bound : double.PositiveInfinity;

    /// <summary>The least that a solution can cost, while no node is out being solved.</summary>
    public double Bound => Math.Min(closedBound, OpenBound);

    // Of equal bounds the newest comes first, since the master is nearest to it.
    public void Park(Node node) => open.Enqueue(node, (node.Bound, -++parked));

    public Node Take() => open.Dequeue();

    /// <summary>Gives up a part of the search space that has this bound.</summary>
    public void Close(double bound) => closedBound = Math.Min(closedBound, bound);
}
