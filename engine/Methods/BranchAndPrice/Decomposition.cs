using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// A formulation split for column generation: blocks that price themselves, the rows that couple them, and the
/// variables in no block, which the master keeps as ordinary columns. Every variable runs from 0 to 1. The binaries are
/// the choices to branch on.
/// </summary>
internal sealed record Decomposition
{
    public required CouplingRow[] Rows { get; init; }

    public IDerivedRows? Derived { get; init; }

    /// <summary>How many rows and quantities an entry's index can name.</summary>
    public int IndexCount => Rows.Length + (Derived?.QuantityCount ?? 0);

    public required OrdinaryColumn[] Columns { get; init; }

    public required IBlock[] Blocks { get; init; }

    public required Choice[] Choices { get; init; }

    /// <summary>
    /// The groups of choices whose count may be branched on. The bounds of their rows are rewritten for each node.
    /// </summary>
    public ChoiceGroup[] Groups { get; init; } = [];

    public required IPropagator Propagator { get; init; }

    /// <summary>
    /// What turns a mixture of columns into a schedule. If it is null, any solution of the master whose choices are
    /// whole is one.
    /// </summary>
    public IRounding? Rounding { get; init; }

    public required int VariableCount { get; init; }

    public required double Offset { get; init; }

    /// <summary>No solution costs more than this, so a higher bound proves that there is none.</summary>
    public required double HighestCost { get; init; }

    /// <summary>
    /// A bound that reaches <see cref="HighestCost"/> proves that there is no solution, so it becomes infinite.
    /// </summary>
    public double InfiniteIfUnreachable(double bound) => bound >= HighestCost ? double.PositiveInfinity : bound;

    /// <summary>A domain for each choice, with nothing fixed.</summary>
    public Domain[] FreeDomains() => Array.ConvertAll(Choices, _ => Domain.Either);

    /// <summary>A domain for each choice, taken from these by variable, but with the modes left free.</summary>
    public Domain[] StatusesIn(Domain[] byVariable) =>
        Array.ConvertAll(Choices, choice => choice.IsMode ? Domain.Either : byVariable[choice.Variable]);
}

/// <summary>A row of the master. <c>DualScale</c> is the size that its dual might be expected to have.</summary>
internal readonly record struct CouplingRow(Key Key, double Lower, double Upper, double DualScale);

/// <summary>
/// A variable of the formulation with its entries in the coupling rows. <c>Choice</c> is -1 unless it is a binary.
/// </summary>
internal readonly record struct OrdinaryColumn(int Variable, int Choice, double Cost, Entry[] Entries)
{
    /// <summary>
    /// The choice that switches this variable, and the value of that choice under which the variable may be positive.
    /// </summary>
    public (int Choice, bool IsOn)? Gate { get; init; }
}

/// <summary>
/// A binary variable of the formulation. <c>Importance</c> is a first guess at how much money depends on it. A mode,
/// such as whether a store charges or discharges, has no cost or row of its own and only switches other variables.
/// </summary>
internal readonly record struct Choice(int Variable, double Importance, bool IsMode)
{
    // Only the losses on the power that a mode switches depend on it, so it counts for this share of that power's
    // value.
    private const double ModeShare = 0.05;

    /// <summary>Every binary, in the formulation's order, given the money at stake by variable.</summary>
    public static Choice[] AllIn(Formulation model, double[] stakes, double modeShare = ModeShare)
    {
        bool[] isMode = Commitments.Modes(model);
        List<Choice> choices = [];
        for (int index = 0; index < stakes.Length; index++)
        {
            if (model.Variables[index].IsBinary)
            {
                choices.Add(new(index, (isMode[index] ? modeShare : 1) * stakes[index], isMode[index]));
            }
        }

        return [.. choices];
    }
}

/// <summary>Draws the consequences of fixed choices.</summary>
internal interface IPropagator
{
    /// <summary>Narrows the domains, which are by choice. Returns false if they admit no solution.</summary>
    bool Propagate(Span<Domain> domains);
}
