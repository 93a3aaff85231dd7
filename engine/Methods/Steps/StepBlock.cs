using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>One time step as a block: its balance, network limits, commitments and modes.</summary>
internal sealed class StepBlock : IBlock
{
    private readonly StepProgram step;
    private readonly ColumnPool pool;
    private readonly StepPricer pricer;
    private readonly BlockCoupling coupling;
    private readonly double[] ifOff;
    private readonly double[] ifOn;
    private Candidate[] candidates = [];
    private double bound;

    public StepBlock(StepProgram step)
    {
        this.step = step;
        pool = new ColumnPool(step);
        pricer = new StepPricer(step, pool);
        (ifOff, ifOn) = (new double[step.Binaries], new double[step.Binaries]);
        coupling = new(step.Coupled);
    }

    /// <summary>The variables that appear in coupling rows, with their entries there.</summary>
    public (int Variable, Entry[] Entries)[] Coupled => step.Coupled;

    public ColumnPool Pool => pool;

    public long Work => pricer.Work;

    public bool IsUnfinished => pricer.IsUnfinished;

    public Span<Candidate> Candidates
    {
        get
        {
            Kernels.Reserve(ref candidates, pool.Count);
            int count = 0;
            for (int column = 0; column < pool.Count; column++)
            {
                if (!pool.IsHeld(column) && double.IsFinite(pool.PricedCostOf(column)))
                {
                    candidates[count++] = new(column, pool.PricedCostOf(column));
                }
            }

            return candidates.AsSpan(0, count);
        }
    }

    public void Restrict(ReadOnlySpan<Domain> domains)
    {
        for (int binary = 0; binary < step.Binaries; binary++)
        {
            pricer.Allowed[binary] = domains[step.Choices[binary]];
        }

        pool.Restrict(pricer.Allowed);
    }

    public double Price(ReadOnlySpan<double> duals, double tolerance, Deadline deadline)
    {
        foreach ((int variable, Entry[] entries) in step.Coupled)
        {
            pricer.Cost[variable] = step.Cost[variable] - Kernels.Dot(duals, entries);
        }

        return bound = pricer.Price(tolerance, deadline);
    }

    public void BoundChoices(Span<double> riseIfOff, Span<double> riseIfOn)
    {
        pricer.BoundBinaries(ifOff, ifOn);
        for (int binary = 0; binary < step.Binaries; binary++)
        {
            (riseIfOff[step.Choices[binary]], riseIfOn[step.Choices[binary]]) = (
                ifOff[binary] - bound,
                ifOn[binary] - bound
            );
        }
    }

    public (double Cost, int Count) Take(int column, Span<Entry> entries)
    {
        pool.IsHeld(column) = true;
        return (pool.CostOf(column), coupling.Write(pool.ValuesOf(column), entries));
    }

    public void Release(int column) => pool.IsHeld(column) = false;

    public bool Allows(int column) => pool.IsAllowed(column);

    public void Tally(int column, double weight, Span<double> off, Span<double> on)
    {
        for (int binary = 0; binary < step.Binaries; binary++)
        {
            Domain need = pool.NeedOf(column, binary);
            off[step.Choices[binary]] += need == Domain.Off ? weight : 0;
            on[step.Choices[binary]] += need == Domain.On ? weight : 0;
        }
    }

    public void AddTo(int column, double weight, Span<double> values)
    {
        ReadOnlySpan<double> own = pool.ValuesOf(column);
        for (int variable = 0; variable < own.Length; variable++)
        {
            values[step.Variables[variable]] += weight * own[variable];
        }
    }
}
