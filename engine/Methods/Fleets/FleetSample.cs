using MicrogridEngine.Common;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Methods;

/// <summary>
/// Starts a large fleet's root from that of a sample of its devices, scaled up to stand for them all. Most rounds of a
/// cold root go on finding the prices roughly, which a sample does at a fraction of the cost. It proves nothing.
/// </summary>
internal static class FleetSample
{
    // The sample's size, and how many times larger a fleet must be to repay solving a master twice.
    public const int Devices = 8000;
    private const double LeastRatio = 4;

    // The sample's own error is about this, so solving it further gains nothing.
    private const double Gap = 3e-4;
    private const int MostRounds = 80;

    /// <summary>How many of the devices that share a group and a bus are in the sample.</summary>
    public static int Picks(double share, int size) => (int)Math.Ceiling(Math.Min(1, share) * size);

    /// <summary>
    /// Prices every device as in the columns that the sample ends with, and returns its duals. Returns null, and leaves
    /// the blocks empty, if the fleet is small or the sample finds no solution.
    /// </summary>
    public static double[]? Seed(
        Problem problem,
        DeviceDecomposer decomposer,
        Decomposition parts,
        MethodParts method,
        int sampleSize
    )
    {
        int devices = problem.Model.Fleet!.Devices.Length;
        double share = (double)sampleSize / devices;
        if (
            LeastRatio * decomposer.Groups.Sum(group => group.Runs.Sum(run => Picks(share, run.End - run.First)))
            >= devices
        )
        {
            return null;
        }

        FleetBlock[] blocks = Array.ConvertAll(decomposer.Groups, group => new FleetBlock(
            group,
            decomposer.Network,
            decomposer.Headroom
        )
        {
            SampledShare = share,
        });
        Decomposition sample = parts with { Blocks = blocks };
        var workers = new Workers(problem.Settings.Threads);
        using var master = new Master(sample, method.CreateMasterLp());
        var loop = new ColumnGeneration(
            sample,
            master,
            new(sample, workers.Threads, problem.Deadline),
            method,
            problem.Deadline
        );
        loop.Begin(
            Node.Of(sample, sample.FreeDomains(), decomposer.GuessDuals(), double.NegativeInfinity),
            0,
            isRoot: true
        );

        // A sample can break a limit that the fleet keeps, and its duals then run away.
        for (
            int round = 0;
            round < MostRounds
                && loop.Bound < parts.HighestCost
                && !problem.Deadline.HasPassed
                && loop.RunRound() == SolverStatus.Optimal;
            round++
        )
        {
            if (loop.HasConverged || (!master.BoxBinds && master.Value - loop.Bound <= Gap * Math.Abs(master.Value)))
            {
                workers.Run(blocks.Length, block =>
                    ((FleetBlock)parts.Blocks[block]).PriceAsIn(
                        blocks[block],
                        master.ColumnsInUse(block),
                        problem.Deadline
                    )
                );
                return loop.BestDuals.ToArray();
            }
        }

        return null;
    }
}
