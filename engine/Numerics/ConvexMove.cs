namespace MicrogridEngine.Numerics;

/// <summary>
/// The convex, piecewise linear cost of changing a state, from the least change that is allowed to the most. A second
/// cost, which need not be convex, goes with it to choose among equals.
/// </summary>
internal sealed class ConvexMove
{
    private Piece[] buffer = new Piece[8];
    private int count;

    public double Least { get; private set; }

    public double Most { get; private set; }

    public double CostOfLeast { get; private set; }

    public double CostOfMost { get; private set; }

    public double SecondCostOfLeast { get; private set; }

    public ReadOnlySpan<Piece> Pieces => buffer.AsSpan(0, count);

    /// <summary>Becomes a single point.</summary>
    public void Begin(double change, double cost, double secondCost) =>
        (Least, Most, CostOfLeast, CostOfMost, SecondCostOfLeast, count) = (change, change, cost, cost, secondCost, 0);

    public void Append(in Piece piece)
    {
        Kernels.Reserve(ref buffer, count + 1);
        (buffer[count++], Most, CostOfMost) = (piece, Most + piece.Length, CostOfMost + (piece.Length * piece.Slope));
    }

    internal readonly record struct Piece(double Length, double Slope, double SecondSlope);
}
