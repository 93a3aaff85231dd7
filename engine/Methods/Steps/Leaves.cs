using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// The leaves of a step's own branch-and-bound tree, kept from one pricing to the next. Together they cover every
/// feasible commitment. Each holds the Lagrangian of its last LP, which separates by binary, so it gives a valid bound
/// at new prices and under new branching in a few dozen operations. Most leaves never need their LP solved again.
/// </summary>
internal sealed class Leaves
{
    private readonly StepProgram step;
    private readonly int binaries;
    private readonly int sides;
    private readonly int width;
    private readonly int[] sideOf;
    private readonly bool[] isCoupled;
    private readonly int[] coupledContinuous;
    private readonly double[] priced;
    private readonly double[] sidePrices;
    private readonly double[] continuousPrices;
    private Domain[] domains = [];
    private CountRange[] counts = [];

    // Per leaf: the cost of each binary being off and on, a constant, then the cost of each coupled continuous
    // variable.
    private double[] records = [];

    public Leaves(StepProgram step)
    {
        (this.step, binaries, sides) = (step, step.Binaries, (2 * step.Binaries) + 1);
        sideOf = new int[step.Size];
        isCoupled = new bool[step.Size];
        Array.Fill(sideOf, sides - 1);
        foreach (Gate gate in step.Gates)
        {
            sideOf[gate.Variable] = (2 * gate.Binary) + (gate.OpenIn == Domain.On ? 1 : 0);
        }

        List<int> continuous = [];
        foreach ((int variable, _) in step.Coupled)
        {
            isCoupled[variable] = true;
            if (variable >= binaries)
            {
                continuous.Add(variable);
            }
        }

        coupledContinuous = [.. continuous];
        width = sides + coupledContinuous.Length;
        (priced, sidePrices, continuousPrices) = (
            new double[sides],
            new double[sides],
            new double[coupledContinuous.Length]
        );
        Reset();
    }

    public int Count { get; private set; }

    public Span<Domain> DomainsOf(int leaf) => domains.AsSpan(leaf * binaries, binaries);

    /// <summary>For each set of interchangeable binaries, how many may be on in the leaf.</summary>
    public Span<CountRange> CountsOf(int leaf) =>
        counts.AsSpan(leaf * step.SymmetricSets.Length, step.SymmetricSets.Length);

    /// <summary>Goes back to one leaf that covers everything, bounded with no rows at all.</summary>
    public void Reset()
    {
        Count = 0;
        int root = Add();
        DomainsOf(root).Fill(Domain.Either);
        for (int set = 0; set < step.SymmetricSets.Length; set++)
        {
            CountsOf(root)[set] = new(0, step.SymmetricSets[set].Length);
        }

        Store(root, 0, step.Cost, step.Cost);
    }

    /// <summary>
    /// Takes the costs that bounds are wanted for. Only coupled variables may differ from the step's own.
    /// </summary>
    public void SetCosts(ReadOnlySpan<double> costs)
    {
        for (int binary = 0; binary < binaries; binary++)
        {
            sidePrices[(2 * binary) + 1] = costs[binary] - step.Cost[binary];
        }

        for (int index = 0; index < coupledContinuous.Length; index++)
        {
            continuousPrices[index] = costs[coupledContinuous[index]] - step.Cost[coupledContinuous[index]];
        }
    }

    /// <summary>Stores a Lagrangian, a constant plus relaxed costs, that was found for the given costs.</summary>
    public void Store(int leaf, double constant, ReadOnlySpan<double> relaxed, ReadOnlySpan<double> costs)
    {
        Span<double> record = RecordOf(leaf);
        record.Clear();
        record[sides - 1] = constant;
        for (int binary = 0; binary < binaries; binary++)
        {
            record[(2 * binary) + 1] = relaxed[binary] - (costs[binary] - step.Cost[binary]);
        }

        for (int variable = binaries; variable < sideOf.Length; variable++)
        {
            if (relaxed[variable] < 0 && !isCoupled[variable])
            {
                record[sideOf[variable]] += relaxed[variable];
            }
        }

        for (int index = 0; index < coupledContinuous.Length; index++)
        {
            int variable = coupledContinuous[index];
            record[sides + index] = relaxed[variable] - (costs[variable] - step.Cost[variable]);
        }
    }

    /// <summary>
    /// A lower bound on the leaf's solutions within the allowed domains, or infinity if it has none there.
    /// </summary>
    public double Bound(int leaf, ReadOnlySpan<Domain> allowed)
    {
        ReadOnlySpan<Domain> own = DomainsOf(leaf);
        for (int binary = 0; binary < own.Length; binary++)
        {
            if ((own[binary] & allowed[binary]) == Domain.Empty)
            {
                return double.PositiveInfinity;
            }
        }

        ReadOnlySpan<double> record = RecordOf(leaf);
        Span<double> side = priced;
        for (int index = 0; index < side.Length; index++)
        {
            side[index] = record[index] + sidePrices[index];
        }

        for (int index = 0; index < coupledContinuous.Length; index++)
        {
            side[sideOf[coupledContinuous[index]]] += double.MinNative(
                0,
                record[sides + index] + continuousPrices[index]
            );
        }

        // These are indexed by Domain, and make the value that it forbids infinitely dear, which spares the loop a
        // branch.
        ReadOnlySpan<double> barOff = [0, 0, double.PositiveInfinity, 0],
            barOn = [0, double.PositiveInfinity, 0, 0];
        double bound = side[^1];
        for (int binary = 0; binary < own.Length; binary++)
        {
            int domain = (int)(own[binary] & allowed[binary]) & 3;
            bound += double.MinNative(side[2 * binary] + barOff[domain], side[(2 * binary) + 1] + barOn[domain]);
        }

        return bound;
    }

    /// <summary>For the leaf last bounded, what a binary costs on, less what it costs off.</summary>
    public double CostOfOn(int binary) => priced[(2 * binary) + 1] - priced[2 * binary];

    /// <summary>Keeps one value of a binary in the leaf, and returns a new leaf with the other.</summary>
    public int Split(int leaf, int binary, Domain kept)
    {
        int other = Copy(leaf, Add());
        (DomainsOf(leaf)[binary], DomainsOf(other)[binary]) = (kept, Domain.Either ^ kept);
        return other;
    }

    /// <summary>
    /// Branches on how many of a set are on. The leaf keeps the counts above <paramref name="most"/>, and the new leaf
    /// that is returned has the rest.
    /// </summary>
    public int SplitCount(int leaf, int set, int most)
    {
        int other = Copy(leaf, Add());
        CountRange range = CountsOf(leaf)[set];
        (CountsOf(leaf)[set], CountsOf(other)[set]) = (range with { Fewest = most + 1 }, range with { Most = most });
        return other;
    }

    /// <summary>Drops a leaf that has no solution. The last leaf takes its number.</summary>
    public void Remove(int leaf) => Copy(--Count, leaf);

    private int Copy(int source, int target)
    {
        RecordOf(source).CopyTo(RecordOf(target));
        DomainsOf(source).CopyTo(DomainsOf(target));
        CountsOf(source).CopyTo(CountsOf(target));
        return target;
    }

    private int Add()
    {
        Kernels.Reserve(ref records, Math.Max(Count + 1, 16) * width);
        Kernels.Reserve(ref domains, Math.Max(Count + 1, 16) * binaries);
        Kernels.Reserve(ref counts, Math.Max(Count + 1, 16) * step.SymmetricSets.Length);
        return Count++;
    }

    private Span<double> RecordOf(int leaf) => records.AsSpan(leaf * width, width);
}
