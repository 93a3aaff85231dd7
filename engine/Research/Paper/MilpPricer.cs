using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Research;

/// <summary>Prices any device by handing its own rows to the solver, as the paper does.</summary>
internal sealed class MilpPricer : IDevicePricer
{
    private static readonly MilpSettings Exact = new(0, 1e-9) { Careful = true };

    private readonly LinearProgram program = new();
    private readonly ISolverLibrary solver;

    public MilpPricer(DeviceProgram device, ISolverLibrary solver)
    {
        this.solver = solver;
        Array.ForEach(device.Variables, variable =>
            program.AddColumn(0, 0, 1, device.Model.Variables[variable].IsBinary)
        );
        foreach (Row row in device.Rows.Select(index => device.Model.Rows[index]))
        {
            foreach (Term term in device.Model.TermsOf(row))
            {
                program.AddEntry(device.LocalOf(term.Variable), term.Coefficient);
            }

            program.EndRow(row.Lower, row.Upper);
        }

        foreach ((int gated, int binary, Domain opens) in device.Gates)
        {
            program.AddEntry(gated, 1);
            program.AddEntry(binary, opens == Domain.On ? -1 : 1);
            program.EndRow(double.NegativeInfinity, opens == Domain.On ? 0 : 1);
        }
    }

    public int Effort => 100_000;

    public Priced Solve(
        ReadOnlySpan<double> costs,
        ReadOnlySpan<Domain> domains,
        Span<double> values,
        Deadline deadline
    )
    {
        MilpOutcome outcome = Run(costs, domains, Exact, deadline);
        if (outcome.Values is null && outcome.Status != SolverStatus.Stopped)
        {
            // With its tightest tolerances the solver now and then fails, or finds nothing where there is something.
            outcome = Run(costs, domains, Exact with { Careful = false }, deadline);
        }

        outcome.Values?.CopyTo(values);
        return new(outcome.Values is not null, outcome.Bound);
    }

    public IReadOnlyList<double[]> Pool(
        ReadOnlySpan<double> costs,
        ReadOnlySpan<Domain> domains,
        int size,
        Deadline deadline
    ) => Load(costs, domains, deadline) ? solver.Pool(program, size, deadline) : [];

    private MilpOutcome Run(
        ReadOnlySpan<double> costs,
        ReadOnlySpan<Domain> domains,
        MilpSettings settings,
        Deadline deadline
    ) =>
        Load(costs, domains, deadline)
            ? solver.Solve(program, settings, deadline)
            : new(SolverStatus.Stopped, null, double.NegativeInfinity, 0);

    /// <summary>
    /// Returns false once time is up, since a solve that was cut short may still be reading the program.
    /// </summary>
    private bool Load(ReadOnlySpan<double> costs, ReadOnlySpan<Domain> domains, Deadline deadline)
    {
        if (deadline.HasPassed)
        {
            return false;
        }

        for (int own = 0; own < costs.Length; own++)
        {
            (program.Cost[own], program.Lower[own], program.Upper[own]) = (
                costs[own],
                domains[own] == Domain.On ? 1 : 0,
                domains[own] == Domain.Off ? 0 : 1
            );
        }

        return true;
    }
}
