using MicrogridEngine.Common;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Turns a mixture of columns into a feasible profile for every device. Each device first takes an anchor: a feasible
/// profile near its share of the mixture, which fixes its discrete choices. Column generation over the continuous
/// freedom that is left then restores the balance and the limits. That freedom is convex, so any mixture of those
/// columns is a schedule.
/// </summary>
internal sealed class FleetRounding(
    Problem problem,
    DeviceDecomposer decomposer,
    Decomposition parts,
    MethodParts method
) : IRounding
{
    private const int MostRounds = 150;
    private const int MostPasses = 4;
    private const int MostMargins = 8;

    // Repair ends once the master is within the first share of the gap asked for above the node's bound, or once it
    // could gain no more than the second share.
    private const double GoodEnough = 0.8;
    private const double LeastGain = 0.05;

    // Writing out a schedule that is already found may run this far past the deadline.
    private const double GraceShare = 0.04;

    private readonly Workers workers = new(problem.Settings.Threads);

    /// <summary>By bus and step, the master's prices at the best schedule.</summary>
    public double[][]? PricesPerKwh { get; private set; }

    /// <summary>
    /// If the nearest anchors break a limit that nothing can mend, it tries anchors that commit to as little as they
    /// can, and then margins.
    /// </summary>
    public bool Offer(Master relaxed, Node commitment)
    {
        bool isFirst = problem.Incumbent.Values is null;
        if (Offer(parts, relaxed, commitment, roundsDown: false, out double[] misses))
        {
            return true;
        }

        bool isFound = Offer(parts, relaxed, commitment, roundsDown: true, out _);
        return (isFirst && commitment.Bound < problem.Incumbent.Cutoff && OfferWithMargins(commitment, misses))
            || isFound;
    }

    /// <summary>Rounds mixtures that keep further and further from the limits that were missed.</summary>
    private bool OfferWithMargins(Node commitment, double[] misses)
    {
        var margins = new Margins(parts);
        for (int attempt = 0; attempt < MostMargins && !problem.Deadline.HasPassed && margins.Widen(misses); attempt++)
        {
            Decomposition roomy = margins.AddTo(parts) with
            {
                Blocks = Array.ConvertAll(decomposer.Groups, IBlock (group) =>
                    new FleetBlock(group, decomposer.Network)
                ),
            };
            using var master = new Master(roomy, method.CreateMasterLp());
            ColumnGeneration loop = Begin(roomy, master, commitment);
            for (
                int round = 0;
                round == 0
                    || (
                        round < MostRounds
                        && !loop.HasConverged
                        && (master.BoxBinds || master.Value - loop.Bound > problem.Incumbent.Allowance(master.Value))
                    );
                round++
            )
            {
                if (loop.RunRound() != SolverStatus.Optimal)
                {
                    return false;
                }
            }

            if (Offer(roomy, master, commitment, roundsDown: false, out misses))
            {
                return true;
            }
        }

        return false;
    }

    private bool Offer(Decomposition mixed, Master relaxed, Node commitment, bool roundsDown, out double[] misses)
    {
        misses = new double[parts.Rows.Length];
        (Formulation model, Incumbent incumbent, _, _, Deadline deadline) = problem;
        double[] solution = model.Fleet!.NewSolution(model);
        FleetBlock[] blocks = ForEachBlock(block =>
            ((FleetBlock)mixed.Blocks[block]).Round(
                relaxed.ColumnsInUse(block),
                ProfilesOf(block, solution),
                roundsDown,
                deadline
            )
        );
        double before = double.PositiveInfinity;
        for (int pass = 1; ; pass++)
        {
            Decomposition rounded = parts with { Blocks = blocks };
            using var master = new Master(rounded, method.CreateMasterLp());
            if (deadline.HasPassed || !Repair(rounded, master, commitment) || !Settle(blocks, master, solution))
            {
                misses = master.Misses();
                return pass > 1;
            }

            double allowance = incumbent.Allowance(master.Value);
            if (
                pass == MostPasses
                || master.Value - commitment.Bound <= GoodEnough * allowance
                || before - master.Value <= LeastGain * allowance
            )
            {
                return true;
            }

            (before, solution) = (master.Value, model.Fleet.NewSolution(model));
            blocks = ForEachBlock(block =>
                blocks[block].Reanchor(master.ColumnsInUse(block), ProfilesOf(block, solution), deadline)
            );
        }
    }

    private Memory<double> ProfilesOf(int block, double[] solution) =>
        Fleet.ProfilesIn(solution, problem.Model, decomposer.Groups[block].First, decomposer.Groups[block].Count);

    private T[] ForEachBlock<T>(Func<int, T> job)
    {
        var results = new T[parts.Blocks.Length];
        workers.Run(results.Length, block => results[block] = job(block));
        return results;
    }

    /// <summary>Completes the solution from the master's, and offers it. Returns whether it is a schedule.</summary>
    private bool Settle(FleetBlock[] blocks, Master master, double[] solution)
    {
        (Formulation model, Incumbent incumbent, _, _, Deadline deadline) = problem;
        var grace = new Deadline(deadline.RemainingSeconds + (GraceShare * deadline.ElapsedSeconds));
        solution[model.Variables.Length] =
            ForEachBlock(block => blocks[block].Settle(master.ColumnsInUse(block), grace)).Sum() / model.MoneyUnit;
        master.Expand(solution.AsSpan(0, model.Variables.Length));
        bool isSound = !grace.HasPassed && incumbent.Adopt(solution);
        if (incumbent.Values == solution)
        {
            PricesPerKwh = [.. model.Feeder.BusNames.Select(_ => new double[model.Steps])];
            for (int bus = 0; bus < PricesPerKwh.Length; bus++)
            {
                decomposer.Network.PricesPerKwh(master.PricedDuals, bus, PricesPerKwh[bus]);
            }
        }

        return isSound;
    }

    private ColumnGeneration Begin(Decomposition changed, Master master, Node commitment)
    {
        var lagrangian = new Lagrangian(changed, workers.Threads, problem.Deadline);
        var loop = new ColumnGeneration(changed, master, lagrangian, method, problem.Deadline);
        loop.Begin(commitment, 0, isRoot: false);
        return loop;
    }

    /// <summary>Returns whether the master ends with a true solution.</summary>
    private bool Repair(Decomposition rounded, Master master, Node commitment)
    {
        FleetBlock.AddFirstColumns(rounded, master);
        ColumnGeneration loop = Begin(rounded, master, commitment);
        for (
            int round = 0;
            loop.Bound < Math.Min(problem.Incumbent.Cost, parts.HighestCost) && loop.RunRound() == SolverStatus.Optimal;
            round++
        )
        {
            double allowance = problem.Incumbent.Allowance(master.Value);
            bool isLast = round >= MostRounds || loop.HasConverged || problem.Deadline.HasPassed;
            if (
                isLast
                || (
                    !master.BoxBinds
                    && (
                        master.Value - commitment.Bound <= GoodEnough * allowance
                        || master.Value - loop.Bound <= LeastGain * allowance
                    )
                )
            )
            {
                return !master.BoxBinds;
            }
        }

        return false;
    }
}
