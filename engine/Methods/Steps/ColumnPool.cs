using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>The solutions that a step has found, whether or not the master holds them now.</summary>
internal sealed class ColumnPool(StepProgram step)
{
    // Past this many, a new column overwrites one that the master does not hold.
    private const int SoftCapacity = 128;

    private readonly int stride = Kernels.Padded(step.Coupled.Length);
    private readonly int words = (step.Binaries + 31) / 32;
    private readonly double[] prices = new double[Kernels.Padded(step.Coupled.Length)];
    private readonly ulong[] barred = new ulong[(step.Binaries + 31) / 32];
    private readonly ulong[] newNeeds = new ulong[(step.Binaries + 31) / 32];
    private PoolSlot[] slots = [];
    private double[] solutions = [];
    private double[] coupled = [];

    // For each column, two bits for each binary hold a Domain: the value that the column needs, or Empty if either will
    // do.
    private ulong[] needs = [];
    private int nextToOverwrite;

    public int Count { get; private set; }

    public double CostOf(int column) => slots[column].Cost;

    /// <summary>The cost at the last prices, or infinity if the column was not allowed then.</summary>
    public double PricedCostOf(int column) => slots[column].PricedCost;

    public ref bool IsHeld(int column) => ref slots[column].IsHeld;

    public ReadOnlySpan<double> ValuesOf(int column) => solutions.AsSpan(column * step.Size, step.Size);

    /// <summary>A column's values of the coupled variables, padded with zeros.</summary>
    public Span<double> CoupledOf(int column) => coupled.AsSpan(column * stride, stride);

    public Domain NeedOf(int column, int binary) =>
        (Domain)((needs[(column * words) + (binary / 32)] >> (2 * (binary % 32))) & 3);

    public void Restrict(ReadOnlySpan<Domain> allowed)
    {
        Array.Clear(barred);
        for (int binary = 0; binary < allowed.Length; binary++)
        {
            barred[binary / 32] |= (ulong)(Domain.Either ^ allowed[binary]) << (2 * (binary % 32));
        }
    }

    public bool IsAllowed(int column)
    {
        for (int word = 0; word < words; word++)
        {
            if ((needs[(column * words) + word] & barred[word]) != 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Prices every allowed column at these costs, and returns the least.</summary>
    public double Reprice(ReadOnlySpan<double> costs)
    {
        for (int index = 0; index < step.Coupled.Length; index++)
        {
            prices[index] = costs[step.Coupled[index].Variable] - step.Cost[step.Coupled[index].Variable];
        }

        double least = double.PositiveInfinity;
        for (int column = 0; column < Count; column++)
        {
            slots[column].PricedCost = IsAllowed(column)
                ? slots[column].Cost + Kernels.Dot(prices, CoupledOf(column))
                : double.PositiveInfinity;
            least = double.MinNative(least, slots[column].PricedCost);
        }

        return least;
    }

    /// <summary>
    /// Keeps an allowed solution unless the master could not tell it from one already here. Returns its priced cost.
    /// </summary>
    public double Add(ReadOnlySpan<double> values, ReadOnlySpan<Domain> needed)
    {
        double cost = 0,
            pricedCost = 0;
        for (int variable = 0; variable < step.Size; variable++)
        {
            cost += step.Cost[variable] * values[variable];
        }

        for (int index = 0; index < step.Coupled.Length; index++)
        {
            pricedCost += prices[index] * values[step.Coupled[index].Variable];
        }

        Array.Clear(newNeeds);
        for (int binary = 0; binary < needed.Length; binary++)
        {
            newNeeds[binary / 32] |= (ulong)needed[binary] << (2 * (binary % 32));
        }

        pricedCost += cost;
        for (int other = 0; other < Count; other++)
        {
            if (Math.Abs(slots[other].PricedCost - pricedCost) < 1e-10 && IsAlike(other, values))
            {
                return slots[other].PricedCost;
            }
        }

        int column = FreeSlot();
        (slots[column].Cost, slots[column].PricedCost) = (cost, pricedCost);
        values[..step.Size].CopyTo(solutions.AsSpan(column * step.Size));
        newNeeds.CopyTo(needs, column * words);
        for (int index = 0; index < step.Coupled.Length; index++)
        {
            CoupledOf(column)[index] = values[step.Coupled[index].Variable];
        }

        return pricedCost;
    }

    private bool IsAlike(int column, ReadOnlySpan<double> values)
    {
        for (int index = 0; index < step.Coupled.Length; index++)
        {
            if (Math.Abs(CoupledOf(column)[index] - values[step.Coupled[index].Variable]) > 1e-9)
            {
                return false;
            }
        }

        return needs.AsSpan(column * words, words).SequenceEqual(newNeeds);
    }

    /// <summary>
    /// Finds room for a column. In a full pool it takes the dearer of the next two columns that the master does not
    /// hold, so the cheapest of all is never lost.
    /// </summary>
    private int FreeSlot()
    {
        for (int tried = 0, first = -1; Count >= SoftCapacity && tried < Count; tried++)
        {
            int column = nextToOverwrite = (nextToOverwrite + 1) % Count;
            if (!slots[column].IsHeld && first >= 0)
            {
                return slots[column].PricedCost > slots[first].PricedCost ? column : first;
            }

            first = slots[column].IsHeld ? first : column;
        }

        Kernels.Reserve(ref slots, Math.Max(Count + 1, 16));
        Kernels.Reserve(ref coupled, slots.Length * stride);
        Kernels.Reserve(ref needs, slots.Length * words);
        Kernels.Reserve(ref solutions, slots.Length * step.Size);
        return Count++;
    }

    private struct PoolSlot
    {
        public double Cost;
        public double PricedCost;
        public bool IsHeld;
    }
}
