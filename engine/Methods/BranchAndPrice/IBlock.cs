using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// A subproblem and the columns that it has made. A column is a solution of the block, known to the master only by a
/// number, so a block may store or regenerate its detail. Blocks share nothing, and may be priced at the same time.
/// </summary>
internal interface IBlock
{
    /// <summary>A count of the arithmetic done so far, the same on every run.</summary>
    long Work { get; }

    /// <summary>Keeps later pricing within these domains, which are by choice.</summary>
    void Restrict(ReadOnlySpan<Domain> domains);

    /// <summary>
    /// Looks for a solution within the tolerance of the cheapest at these duals. Returns a proved lower bound on the
    /// priced cost, c·x − π·(A x), of any solution x. That is plus infinity if the block has no solution, and minus
    /// infinity if nothing is proved.
    /// </summary>
    double Price(ReadOnlySpan<double> duals, double tolerance, Deadline deadline);

    /// <summary>Whether the last pricing broke off a long search, which another would take further.</summary>
    bool IsUnfinished { get; }

    /// <summary>
    /// After pricing, the allowed columns that the master does not hold, with their priced costs, in any order.
    /// </summary>
    Span<Candidate> Candidates { get; }

    /// <summary>
    /// After pricing, writes for each of the block's choices how far the bound rises if it must be off, and on.
    /// </summary>
    void BoundChoices(Span<double> riseIfOff, Span<double> riseIfOn);

    /// <summary>
    /// Marks a column as held by the master, and writes its entries. Returns its cost and how many entries it has.
    /// </summary>
    (double Cost, int Count) Take(int column, Span<Entry> entries);

    /// <summary>The master no longer holds the column, so its number may be used again.</summary>
    void Release(int column);

    /// <summary>Whether a column keeps within the domains last given.</summary>
    bool Allows(int column);

    /// <summary>
    /// For each choice, adds the column's weight to <paramref name="off"/> or <paramref name="on"/>, by the value that
    /// the column needs. A column that works with either value adds to neither.
    /// </summary>
    void Tally(int column, double weight, Span<double> off, Span<double> on);

    /// <summary>Adds a multiple of the column to the formulation's variables.</summary>
    void AddTo(int column, double weight, Span<double> values);
}

internal readonly record struct Candidate(int Column, double ReducedCost);
