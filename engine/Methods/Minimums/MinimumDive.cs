using MicrogridEngine.Common;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Makes cars keep their least power in a schedule that did without it. While a stay has two low steps, one of them is
/// switched on or off, whichever the LP finds cheaper. Later dives free a few steps of the best result, and try again.
/// </summary>
internal sealed class MinimumDive : IDisposable
{
    // The LPs that a run may solve for each step of charging.
    private const int SolvesPerStep = 8;

    // A power within this share of the least is at it, or at nothing.
    private const double Rounding = 1e-7;

    private readonly Problem problem;
    private readonly Formulation relaxed;
    private readonly ChargingStep[] steps;
    private readonly int[] newIndex;
    private readonly bool[] isMode;
    private readonly Relaxation lp;
    private readonly SplitMix random = new(1);
    private int solvesLeft;

    /// <param name="problem">The problem with the least powers.</param>
    /// <param name="relaxed">The same without them, normalised again.</param>
    /// <param name="steps">The steps of charging, by the problem's own variables.</param>
    public MinimumDive(Problem problem, Formulation relaxed, ChargingStep[] steps)
    {
        (this.problem, this.relaxed, this.steps, newIndex) = (problem, relaxed, steps, relaxed.Natural!.NewIndex);
        isMode = Commitments.Modes(relaxed);
        lp = new(relaxed, new SparseSimplex(), Commitments.Free(relaxed));
    }

    /// <summary>
    /// Keeps the commitments of a relaxed solution, and stops once a schedule is close enough to the bound.
    /// </summary>
    public void Run(double[] solution, double bound, int mostStalls)
    {
        solvesLeft = SolvesPerStep * steps.Length;
        Domain[] kept =
        [
            .. Commitments.Fixed(relaxed, solution).Select((domain, index) => isMode[index] ? Domain.Either : domain),
        ];
        (double[]? best, double bestCost) = (null, double.PositiveInfinity);
        double negligible = 1e-3 * problem.Incumbent.Allowance(bound) * problem.Model.MoneyUnit / relaxed.MoneyUnit;
        for (int stalls = 0; stalls < mostStalls && solvesLeft > 0 && bound < problem.Incumbent.Cutoff; stalls++)
        {
            if (Dive(best is null ? [.. kept] : Around(best, kept), bestCost + negligible, negligible) is { } values)
            {
                if (relaxed.CostOf(values) < bestCost - negligible)
                {
                    (bestCost, stalls) = (relaxed.CostOf(values), 0);
                    problem.Incumbent.Offer(WithMinimums(values));
                }

                best = values;
            }
        }
    }

    public void Dispose() => lp.Dispose();

    /// <summary>A solution's steps on and off, but for one stretch of time and a few others.</summary>
    private Domain[] Around(double[] values, Domain[] kept)
    {
        Domain[] domains = [.. kept];
        ChargingStep[] low = Array.FindAll(steps, step => ShareOfLeast(step, values) is > Rounding and < 1 + Rounding);
        ChargingStep[] centres = low.Length > 0 ? low : steps;
        double centre = centres[(int)(random.Uniform() * centres.Length)].Step,
            reach = 2 + (10 * random.Uniform());
        foreach (
            ChargingStep step in steps.Where(step => Math.Abs(step.Step - centre) > reach && random.Uniform() > 0.1)
        )
        {
            if (ShareOfLeast(step, values) is var share && share is <= Rounding or >= 1 - Rounding)
            {
                Switch(domains, step, isOn: share > Rounding);
            }
        }

        return domains;
    }

    /// <summary>A solution that needs no more switching and costs at most so much, or null if it finds none.</summary>
    private double[]? Dive(Domain[] domains, double mostCost, double negligible)
    {
        for ((double cost, double[] values) = Solve(domains); cost < mostCost; )
        {
            (double Cost, double[] Values, Domain[] Domains)? cheapest = null;
            foreach (Domain[] narrowed in WaysOn(domains, values))
            {
                (double then, double[] solved) = Solve(narrowed);
                cheapest = then >= cheapest?.Cost ? cheapest : (then, solved, narrowed);
                if (then <= cost + negligible)
                {
                    break;
                }
            }

            if (cheapest is null)
            {
                return values;
            }

            (cost, values, domains) = cheapest.Value;
        }

        return null;
    }

    /// <summary>
    /// The ways to mend one fault of a solution, the likeliest first. There are none if it has no fault.
    /// </summary>
    private IEnumerable<Domain[]> WaysOn(Domain[] domains, double[] values)
    {
        ChargingStep[][] faults =
        [
            .. steps
                .Where(step => ShareOfLeast(step, values) is > Rounding and < 1 - Rounding)
                .GroupBy(step => step.Stay, (_, low) => low.OrderBy(_ => random.Uniform()).Take(3).ToArray())
                .Where(low => low.Length > 1),
            .. steps
                .Where(step => ShareOfLeast(step, values) > Rounding && ValueOf(step.Feed, values) > Rounding)
                .Select(step => new[] { step }),
        ];
        if (faults.Length > 0)
        {
            return from step in faults[(int)(random.Uniform() * faults.Length)]
                let isNearerOn = ShareOfLeast(step, values) >= 0.5
                from isOn in new[] { isNearerOn, !isNearerOn }
                select Switch([.. domains], step, isOn);
        }

        return Wholeness.FirstUndecided(relaxed, isMode, values) is { } mode
            ? new[] { Domain.On, Domain.Off }.Select(
                Domain[] (side) => [.. domains[..mode], side, .. domains[(mode + 1)..]]
            )
            : [];
    }

    private (double Cost, double[] Values) Solve(Domain[] domains)
    {
        lp.Restrict(domains);
        return solvesLeft-- > 0 && !problem.Deadline.HasPassed && lp.Solve(problem.Deadline) == SolverStatus.Optimal
            ? (relaxed.CostOf(lp.Values), lp.Values.ToArray())
            : (double.PositiveInfinity, []);
    }

    private Domain[] Switch(Domain[] domains, ChargingStep step, bool isOn)
    {
        domains[newIndex[step.Variables.On]] = isOn ? Domain.On : Domain.Off;
        if (!isOn && step.Variables.Above != Variable.None)
        {
            domains[newIndex[step.Variables.Above]] = Domain.Off;
        }

        return domains;
    }

    private double ValueOf(int variable, double[] values) =>
        variable == Variable.None || newIndex[variable] == Variable.None ? 0 : values[newIndex[variable]];

    private double ShareOfLeast(ChargingStep step, double[] values) =>
        ValueOf(step.Variables.On, values) + (ValueOf(step.Variables.Above, values) * step.Kw.Above / step.Kw.Least);

    /// <summary>The same powers in the problem's own variables.</summary>
    private double[] WithMinimums(double[] values)
    {
        double[] whole = [.. Enumerable.Range(0, newIndex.Length).Select(variable => ValueOf(variable, values))];
        foreach (ChargingStep step in steps)
        {
            (int on, int above, int part, int below) = step.Variables;
            double share = ShareOfLeast(step, values);
            bool isLow = share is > Rounding and < 1 - Rounding;
            (whole[on], whole[part], whole[below]) = (
                share >= 1 - Rounding ? 1 : 0,
                isLow ? 1 : 0,
                share * step.Kw.Least / step.Kw.Below
            );
            if (above != Variable.None)
            {
                whole[above] = (share - 1) * step.Kw.Least / step.Kw.Above;
            }
        }

        return whole;
    }
}
