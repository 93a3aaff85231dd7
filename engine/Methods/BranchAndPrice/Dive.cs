using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Finds a first schedule from the LP relaxation alone, by fixing fractional choices from the start of the horizon to
/// its end.
/// </summary>
internal sealed class Dive(Formulation model, Decomposition parts, Relaxation lp)
{
    private const double Whole = 1e-7;
    private const int MostBacktracks = 20;

    // A status is rounded to on unless its weight on off is this many times larger, since a unit too many is seldom
    // infeasible.
    private const double LeanToOn = 4;
    private const int ManySteps = 48,
        StepsPerExtraFix = 24,
        StepsPerRoughFix = 3;

    private readonly double[] off = new double[model.Variables.Length];
    private readonly double[] on = new double[model.Variables.Length];
    private readonly Domain[] byVariable = Commitments.Free(model);

    // How many choices are fixed before the LP is solved again. A long horizon's LP is slow, so it fixes many at once
    // and leaves the window search to repair what that costs.
    private int batch = 1 + (model.Steps / (model.Steps >= ManySteps ? StepsPerRoughFix : StepsPerExtraFix));

    /// <summary>Starts from the LP as solved, within the domains if any are given, and leaves it changed.</summary>
    public void Run(Incumbent incumbent, Deadline deadline, Domain[]? within = null)
    {
        Domain[] domains = within ?? parts.FreeDomains();
        Stack<Domain[]> alternatives = [];
        for (int backtracks = 0; !deadline.HasPassed; )
        {
            List<int> split = SplitChoices();
            if (split.Count == 0)
            {
                incumbent.Offer(Rounded());
                return;
            }

            // If fixing the whole batch fails, its first choice is tried alone, and then the other way.
            Domain first = Preferred(split[0]);
            alternatives.Push(With(domains, split[0], Domain.Either ^ first));
            alternatives.Push(With(domains, split[0], first));
            domains = split.Count == 1 ? alternatives.Pop() : WithAll(domains, split);
            while (!Solve(domains, deadline))
            {
                if (
                    ++backtracks > MostBacktracks + model.Steps
                    || !alternatives.TryPop(out domains!)
                    || deadline.HasPassed
                )
                {
                    return;
                }

                batch = Math.Max(batch / 2, 1 + (model.Steps / StepsPerExtraFix));
            }
        }
    }

    private static Domain[] With(Domain[] domains, int choice, Domain value)
    {
        Domain[] narrowed = [.. domains];
        narrowed[choice] &= value;
        return narrowed;
    }

    private Domain[] WithAll(Domain[] domains, List<int> choices)
    {
        foreach (int choice in choices)
        {
            Domain[] narrowed = With(domains, choice, Preferred(choice));
            domains =
                choice == choices[0] || (narrowed[choice] != Domain.Empty && parts.Propagator.Propagate(narrowed))
                    ? narrowed
                    : domains;
        }

        return domains;
    }

    private Domain Preferred(int choice)
    {
        (int variable, _, bool isMode) = parts.Choices[choice];
        return on[variable] * (isMode ? 1 : LeanToOn) >= off[variable] ? Domain.On : Domain.Off;
    }

    private bool Solve(Domain[] domains, Deadline deadline)
    {
        if (domains.Contains(Domain.Empty) || !parts.Propagator.Propagate(domains))
        {
            return false;
        }

        for (int choice = 0; choice < domains.Length; choice++)
        {
            byVariable[parts.Choices[choice].Variable] = domains[choice];
        }

        lp.Restrict(byVariable);
        return lp.Solve(deadline) == SolverStatus.Optimal;
    }

    /// <summary>
    /// The fractional choices to fix next. Each of the earliest steps that has any gives the one that is nearest to on.
    /// Modes wait until every status is whole.
    /// </summary>
    private List<int> SplitChoices()
    {
        ReadOnlySpan<double> values = lp.Values;
        foreach ((int variable, _, bool isMode) in parts.Choices)
        {
            (off[variable], on[variable]) = isMode ? (0, 0) : (1 - values[variable], values[variable]);
        }

        for (int variable = 0; variable < values.Length; variable++)
        {
            if (model.Variables[variable] is { Switch: not Variable.None } gated)
            {
                double[] side = gated.SwitchedOnBy ? on : off;
                side[gated.Switch] = Math.Max(side[gated.Switch], values[variable]);
            }
        }

        int[] best = new int[model.Steps + 1];
        Array.Fill(best, -1);
        for (int choice = 0; choice < parts.Choices.Length; choice++)
        {
            int variable = parts.Choices[choice].Variable,
                step = model.Variables[variable].Key.Step;
            if (off[variable] > Whole && on[variable] > Whole && (best[step] < 0 || Rank(choice) > Rank(best[step])))
            {
                best[step] = choice;
            }
        }

        List<int> split = [.. best.Where(choice => choice >= 0)];
        bool onlyModes = split.TrueForAll(choice => parts.Choices[choice].IsMode);
        split.RemoveAll(choice => parts.Choices[choice].IsMode && !onlyModes);
        return split[..Math.Min(split.Count, batch)];

        double Rank(int choice) => on[parts.Choices[choice].Variable] - (parts.Choices[choice].IsMode ? 1 : 0);
    }

    private double[] Rounded()
    {
        double[] values = lp.Values.ToArray();
        foreach (Choice choice in parts.Choices)
        {
            values[choice.Variable] = on[choice.Variable] > off[choice.Variable] ? 1 : 0;
        }

        return values;
    }
}
