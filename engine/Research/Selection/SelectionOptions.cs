using MicrogridEngine.Common;
using MicrogridEngine.Research;

namespace MicrogridEngine;

/// <summary>
/// How the paper's methods make and choose columns. Each function replaces that part of the method named in the
/// options, and can change how fast the solve converges but never what it proves. A function that throws ends the solve
/// with its exception.
/// </summary>
public sealed record SelectionOptions
{
    internal const int MostCandidates = 60;

    /// <summary>W, the candidate columns that each device offers in an iteration.</summary>
    public int Candidates { get; init; } = 6;

    /// <summary>w, how many of the W aggregated columns join the master.</summary>
    public int Chosen { get; init; } = 3;

    /// <summary>M, the most subsets of w aggregated columns that are scored.</summary>
    public int Subsets { get; init; } = 20;

    /// <summary>The weight of a subset's fall in the objective against its duals' distance from the centre.</summary>
    public double Gamma { get; init; } = 1;

    /// <summary>
    /// Whether the solver prices every device as a MILP, as in the paper. It is far slower than their own pricers.
    /// </summary>
    public bool PricesByMilp { get; init; }

    /// <summary>The duals to stay near; by default <see cref="DualCentres.Last"/>.</summary>
    public Func<Iteration, double[]>? Centre { get; init; }

    /// <summary>
    /// How far some duals, the second argument, are from the centre; by default the method's own of
    /// <see cref="DualDistances"/>.
    /// </summary>
    public Func<double[], double[], double>? Distance { get; init; }

    /// <summary>
    /// The duals to price at first, in place of the master's, and a box for its next solve. The paper has neither.
    /// </summary>
    public Func<Iteration, Stabilised>? Stabiliser { get; init; }

    /// <summary>
    /// The duals at which every device prices candidate k, for k from 1 to W - 1; by default
    /// <see cref="CandidateMakers.Ascent"/>.
    /// </summary>
    public Func<Iteration, int, double[]>? CandidateMaker { get; init; }

    /// <summary>Which aggregated columns, from 0 to W - 1, join the master.</summary>
    public Func<Iteration, int[]>? Selector { get; init; }

    /// <summary>Called in each iteration once its candidates are made, before any is chosen.</summary>
    public Action<Iteration>? OnIteration { get; init; }

    /// <summary>Takes the place of the method's own, and of <see cref="Selector"/>.</summary>
    internal IChooser? Chooser { get; init; }

    internal bool HasFunctions =>
        (Centre, Distance, Stabiliser, CandidateMaker, Selector, OnIteration)
            is not
            (null, null, null, null, null, null);

    /// <summary>
    /// The names of its functions, which tell two sets of options apart where <see cref="ToString"/> does not.
    /// </summary>
    internal string FunctionNames =>
        $"{ReadyMade.NameOf(CandidateMaker)} {ReadyMade.NameOf(Centre)} {ReadyMade.NameOf(Distance)}";

    internal void Validate()
    {
        OptionRule.Require(
            Candidates is >= 1 and <= MostCandidates,
            "candidates",
            $"from 1 to {MostCandidates}",
            Candidates
        );
        OptionRule.Require(
            Chosen >= 1 && Chosen <= Candidates,
            "chosen",
            $"from 1 to the number of candidates, {Candidates}",
            Chosen
        );
        OptionRule.Require(Subsets is >= 1 and <= 10_000, "subsets", "from 1 to 10000", Subsets);
        OptionRule.Require(Gamma >= 0 && double.IsFinite(Gamma), "gamma", "0 or more", Gamma);
    }
}

/// <summary>What a stabiliser asks for.</summary>
/// <param name="Duals">The duals to price at.</param>
/// <param name="BoxWidth">How far the next master's duals may stray from the best so far, or null for no box.</param>
public sealed record Stabilised(double[] Duals, double? BoxWidth = null);
