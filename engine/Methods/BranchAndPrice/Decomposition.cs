namespace MicrogridEngine;

/// <summary>
/// A formulation split for column generation: blocks that price themselves, the rows that couple them, and the variables in no
/// block, which the master keeps as ordinary columns. Every variable runs from 0 to 1. The binaries are the choices to branch on.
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

    /// <summary>The tree rewrites the bounds of their rows for each node.</summary>
    public ChoiceGroup[] Groups { get; init; } = [];

    public required IPropagator Propagator { get; init; }

    /// <summary>Without one, any solution of the master whose choices are whole is a schedule.</summary>
    public IRounding? Rounding { get; init; }

    public required int VariableCount { get; init; }

    public required double Offset { get; init; }

    /// <summary>No solution costs more than this, so a higher bound proves that there is none.</summary>
    public required double HighestCost { get; init; }

    /// <summary>A bound that reaches <see cref="HighestCost"/> proves that there is no solution, so it becomes infinite.</summary>
    public double InfiniteIfUnreachable(double bound) => bound >= HighestCost ? double.PositiveInfinity : bound;

    /// <summary>A domain for each choice, with nothing fixed.</summary>
    public Domain[] FreeDomains() => Array.ConvertAll(Choices, _ => Domain.Either);
}

/// <summary>A row of the master. <c>DualScale</c> is the size that its dual might be expected to have.</summary>
internal readonly record struct CouplingRow(Key Key, double Lower, double Upper, double DualScale);

/// <summary>A variable of the formulation with its entries in the coupling rows. <c>Choice</c> is -1 unless it is a binary.</summary>
internal readonly record struct OrdinaryColumn(int Variable, int Choice, double Cost, Entry[] Entries)
{
    /// <summary>The choice that holds it at 0, and the value of that choice that lets it go.</summary>
    public (int Choice, bool IsOn)? Gate { get; init; }
}

/// <summary>A binary of the formulation. <c>Importance</c> is a first guess at the money that hangs on it. A mode does nothing but gate other variables.</summary>
internal readonly record struct Choice(int Variable, double Importance, bool IsMode)
{
    // A mode decides only the losses on what it gates.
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
