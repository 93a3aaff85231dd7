using MicrogridEngine.Interop;
using MicrogridEngine.Methods;

namespace MicrogridEngine.Research;

/// <summary>
/// Steps 4 to 9 of the paper's Algorithm 3, as the loop's stabiliser and selector. Unless the user asks for a box, the
/// master's box is wide and centred on zero, which makes its columns the paper's artificial variables.
/// </summary>
internal sealed class PaperRounds(
    PaperDecomposer decomposer,
    Problem problem,
    SelectionOptions options,
    IChooser? chooser
) : IStabiliser, IColumnSelector
{
    private readonly double[] zeros = new double[decomposer.Parts.Rows.Length];
    private MasterView view = null!;
    private AggregatedColumns candidates = null!;
    private Iteration iteration = null!;
    private double? userWidth;

    public double BoxWidth => userWidth ?? decomposer.ArtificialCost;

    /// <summary>Must come before the first round.</summary>
    public void Attach(ColumnGeneration loop)
    {
        view = new(decomposer, loop, problem.Model.MoneyUnit);
        candidates = new(
            view,
            chooser is null ? 1 : options.Candidates,
            options,
            problem.Settings.Seed,
            problem.Deadline
        );
    }

    public void Begin(bool isRoot)
    {
        userWidth = null;
        view.BeginNode(isRoot);
    }

    public ReadOnlySpan<double> BoxCentre(ReadOnlySpan<double> bestDuals) => userWidth is null ? zeros : bestDuals;

    public void ChooseDuals(ReadOnlySpan<double> masterDuals, ReadOnlySpan<double> bestDuals, Span<double> duals)
    {
        // The node's first pricing is recorded only now, because the master has no rows before its first solve.
        if (view.PastDuals.Count == 0)
        {
            view.RecordPricing();
        }

        view.RecordSolve();
        iteration = new(view, candidates);
        Stabilised? asked = options.Stabiliser?.Invoke(iteration);
        userWidth = asked?.BoxWidth;
        (asked is null ? masterDuals : view.Unscaled(view.Checked(asked.Duals, "stabiliser"))).CopyTo(duals);
    }

    public int AddColumns(ColumnGeneration loop)
    {
        view.RecordPricing();
        MakeCandidates(loop);
        candidates.IsComplete = true;
        options.OnIteration?.Invoke(iteration);
        bool isSettled =
            !loop.Master.BoxBinds
            && view.IsRoot
            && problem.Settings.RootOnly
            && view.Value - view.Bound <= problem.Settings.Gap * Math.Abs(view.Value);
        bool canImprove = !isSettled && candidates.PartsOf(candidates.All).Any(loop.Master.IsImprovedBy);
        Pick[] picks =
            canImprove && chooser is not null && !problem.Deadline.HasPassed ? [.. chooser.Choose(iteration)] : [];
        int improving = picks.Count(loop.Master.IsImprovedBy);
        Array.ForEach(picks, pick => loop.Master.Add(pick.Block, pick.Column));
        candidates.IsComplete = false;
        iteration.End();
        return improving;
    }

    public void Observe(in RoundOutcome round) { }

    private void MakeCandidates(ColumnGeneration loop)
    {
        Deadline deadline = problem.Deadline;
        for (int position = 0; position < candidates.Count && candidates.Count > 1; position++)
        {
            if (position > 0)
            {
                loop.PriceAt(
                    view.Unscaled(
                        view.Checked(
                            (options.CandidateMaker ?? CandidateMakers.Ascent)(iteration, position),
                            "candidate maker"
                        )
                    )
                );
                view.RecordPricing();
            }

            foreach (DeviceBlock block in decomposer.Blocks)
            {
                block.EnsureCandidate(candidates.Count, deadline);
                block.IsRoundOpen = position < candidates.Count - 1;
            }
        }
    }
}
