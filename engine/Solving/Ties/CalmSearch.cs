using MicrogridEngine.Interop;
using MicrogridEngine.Kinds;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Solving;

/// <summary>
/// Finds the solution of least <see cref="Unrest"/> among the cheapest ones that keep some commitments. The other
/// binaries are relaxed, and then made whole one at a time.
/// </summary>
internal sealed class CalmSearch : IDisposable
{
    private const double Whole = 1e-7;

    // A dive's levels times the model's variables may be at most this, which bounds its work on a large model.
    private const int MostWork = 1_000_000;

    private readonly Formulation model;
    private readonly LexicographicLp solver;
    private readonly Relaxation lp;
    private readonly bool[] isMode;
    private readonly double[] unrest;
    private readonly Deadline deadline;

    /// <summary>No later call may free a binary that <paramref name="widest"/> fixes.</summary>
    public CalmSearch(Formulation model, Domain[] widest, Deadline deadline)
    {
        (this.model, this.deadline, isMode, unrest) = (model, deadline, Commitments.Modes(model), UnrestOf(model));
        solver = new(model.Steps > MethodTable.MostSteps ? SolverTable.Highs.CreateLp() : new SparseSimplex());
        lp = new(model, solver, widest);
    }

    /// <summary>A calm solution within the domains that costs at most so much, or null if none was found.</summary>
    public double[]? Within(Domain[] domains, double mostCost)
    {
        // The rows that the cost alone brings in are found first, at half the work.
        domains = [.. domains];
        solver.SecondCosts = null;
        bool isSolved = Solve();
        solver.SecondCosts = unrest;
        isSolved = isSolved && Solve();
        for (int left = MostWork / domains.Length; isSolved && left >= 0; left--)
        {
            double[] values = lp.Values.ToArray();
            if (Undecided(values) is not { } binary)
            {
                Commitments.Snap(model, values);
                return values;
            }

            // A job that already has a whole start keeps it, so a later job cannot push it back.
            for (int index = 0; index < binary; index++)
            {
                bool hasStart = model.Variables[index].Key.Role == Roles.Start && values[index] >= 1 - Whole;
                domains[index] = hasStart && model.Variables[index].IsBinary ? Domain.On : domains[index];
            }

            // The calmer side is taken. If the first loses nothing, the second need not be tried.
            double relaxed = UnrestNow(),
                on = UnrestWith(binary, Domain.On);
            if (on > relaxed + (Whole * (1 + Math.Abs(relaxed))) && UnrestWith(binary, Domain.Off) >= on)
            {
                isSolved = double.IsFinite(on) && double.IsFinite(UnrestWith(binary, Domain.On));
            }
        }

        return null;

        double UnrestWith(int binary, Domain side)
        {
            domains[binary] = side;
            return Solve() ? UnrestNow() : double.PositiveInfinity;
        }

        bool Solve()
        {
            lp.Restrict(domains);
            return !deadline.HasPassed
                && lp.Solve(deadline) == SolverStatus.Optimal
                && model.CostOf(lp.Values) <= mostCost;
        }
    }

    public void Dispose() => lp.Dispose();

    /// <summary>By variable, its unrest, scaled as the costs are.</summary>
    private static double[] UnrestOf(Formulation model)
    {
        UnrestPerKwh?[] owners = [.. model.Window.DevicesAndGrid.Select(owner => owner.Model().UnrestIn(model.Window))];
        double[] unrest = new double[model.Variables.Length];
        foreach ((_, _, int variable, double kw, _) in model.AllFlows)
        {
            // What is dumped counts as the grid's export does. Of a variable's flows, that of electricity comes last.
            if (
                kw != 0
                && model.Variables[variable].Key is var key
                && owners.ElementAtOrDefault(key.Owner) is { } perKwh
            )
            {
                unrest[variable] =
                    100 * perKwh(model.Periods.All[key.Step], draws: kw < 0) * Math.Abs(kw) / model.LargestPowerKw;
            }
        }

        return unrest;
    }

    private double UnrestNow()
    {
        double sum = 0;
        ReadOnlySpan<double> values = lp.Values;
        for (int index = 0; index < unrest.Length; index++)
        {
            sum += unrest[index] * values[index];
        }

        return sum;
    }

    /// <summary>Sets each mode to the side that is in use, and returns the first binary that is not whole.</summary>
    private int? Undecided(double[] values)
    {
        var used = new (bool On, bool Off)[values.Length];
        for (int index = 0; index < values.Length; index++)
        {
            if (model.Variables[index] is { Switch: not Variable.None } gated && values[index] > 1e-9)
            {
                (gated.SwitchedOnBy ? ref used[gated.Switch].On : ref used[gated.Switch].Off) = true;
            }
        }

        for (int index = 0; index < values.Length; index++)
        {
            if (isMode[index])
            {
                values[index] = used[index] switch
                {
                    (true, true) => 0.5,
                    (true, false) => 1,
                    _ => 0,
                };
            }

            if (model.Variables[index].IsBinary && values[index] is > Whole and < 1 - Whole)
            {
                return index;
            }
        }

        return null;
    }
}
