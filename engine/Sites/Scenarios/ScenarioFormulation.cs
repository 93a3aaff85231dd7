using MicrogridEngine.Modelling;

namespace MicrogridEngine.Sites;

/// <summary>
/// Joins the formulations of a window's scenarios into one, whose periods are theirs one after another, and whose cost
/// is the expected cost. Each scenario has its own copy of the generators' statuses and starts, and a row holds each
/// copy to the first scenario's. No kind of device needs to know of scenarios.
/// </summary>
internal static class ScenarioFormulation
{
    public static Formulation Join(MicrogridCase window, Func<MicrogridCase, Formulation> formulate)
    {
        Formulation[] parts = [.. window.CurrentBranches.Select(branch => formulate(branch.Window))];
        int steps = window.HorizonSteps;
        List<Variable> variables = new(parts.Length * parts[0].Variables.Length);
        List<Row> rows = new(parts.Length * parts[0].Rows.Length);
        List<Term> terms = new(parts.Length * parts[0].Terms.Length);
        List<Injection[]> injections = [];
        List<LimitSlack[]> slacks = [];
        List<Status> statuses = [];
        List<OwnPower> ownPowers = [];
        foreach ((int scenario, Formulation part) in parts.Index())
        {
            (int firstStep, int firstVariable, int firstTerm) = (scenario * steps, variables.Count, terms.Count);
            double probability = window.Branches[scenario].Probability;
            foreach (Variable variable in part.Variables)
            {
                variables.Add(
                    variable with
                    {
                        Key = Later(variable.Key),
                        Block = variable.Block == Variable.NoBlock ? Variable.NoBlock : firstStep + variable.Block,
                        Switch = Moved(variable.Switch),
                        Cost = probability * variable.Cost,
                        Harm = probability * variable.Harm,
                    }
                );
            }

            rows.AddRange(
                part.Rows.Select(row => row with { Key = Later(row.Key), FirstTerm = firstTerm + row.FirstTerm })
            );
            terms.AddRange(part.Terms.Select(term => term with { Variable = Moved(term.Variable) }));
            injections.AddRange(
                part.Injections.Select(step =>
                    Array.ConvertAll(step, each => each with { Variable = Moved(each.Variable) })
                )
            );
            slacks.AddRange(
                part.LimitSlacks.Select(step =>
                    Array.ConvertAll(step, each => each with { Variable = Moved(each.Variable) })
                )
            );
            statuses.AddRange(
                part.Statuses.Select(each =>
                    each with
                    {
                        Step = firstStep + each.Step,
                        Variable = Moved(each.Variable),
                    }
                )
            );
            ownPowers.AddRange(
                part.OwnPowers.Select(each =>
                    each with
                    {
                        Step = firstStep + each.Step,
                        Variable = Moved(each.Variable),
                    }
                )
            );

            int Moved(int variable) => variable == Variable.None ? variable : firstVariable + variable;

            // What is put off past the horizon must stay within its own scenario's steps.
            Key Later(Key key) =>
                key.Step < steps
                    ? key with
                    {
                        Step = firstStep + key.Step,
                    }
                    : new(key.Owner, $"{key.Role}_at{key.Step}", firstStep + steps - 1);
        }

        Share(window, parts.Length, variables, rows, terms);
        return parts[0] with
        {
            Window = window,
            Periods = new(
                window.StepHours,
                window.Branches.SelectMany(
                    (branch, scenario) =>
                        Enumerable
                            .Range(scenario * steps, steps)
                            .Select(row => (1, branch.Probability, scenario, row % steps == 0 ? (int?)null : row - 1))
                )
            ),
            Variables = [.. variables],
            Rows = [.. rows],
            Terms = [.. terms],
            Injections = [.. injections],
            LimitSlacks = [.. slacks],
            Statuses = [.. statuses],
            OwnPowers = [.. ownPowers],
            Offset = Expected(part => part.Offset),
            LargestPowerKw = parts.Max(part => part.LargestPowerKw),
            OrdinaryPricePerKwh = Expected(part => part.OrdinaryPricePerKwh),
            NegligibleMoney = Expected(part => part.NegligibleMoney),
        };

        double Expected(Func<Formulation, double> figure) =>
            parts.Zip(window.Branches, (part, branch) => branch.Probability * figure(part)).Sum();
    }

    /// <summary>
    /// <c>copy = first scenario's copy</c>, for each status and each start of a generator. What fixes one copy, such as
    /// an outage, fixes them all.
    /// </summary>
    private static void Share(
        MicrogridCase window,
        int scenarios,
        List<Variable> variables,
        List<Row> rows,
        List<Term> terms
    )
    {
        // The generators are the first owners.
        IEnumerable<int[]> shared = Enumerable
            .Range(0, variables.Count)
            .Where(index =>
                variables[index].Key is { Role: Roles.On or Roles.Start } key && key.Owner < window.Generators.Length
            )
            .GroupBy(
                index => variables[index].Key with { Step = variables[index].Key.Step % window.HorizonSteps },
                (_, copies) => copies.ToArray()
            )
            .Where(copies => copies.Length == scenarios);
        foreach (int[] copies in shared)
        {
            (double lower, double upper) = (
                copies.Max(copy => variables[copy].Lower),
                copies.Min(copy => variables[copy].Upper)
            );
            foreach (int copy in copies)
            {
                variables[copy] = variables[copy] with { Lower = lower, Upper = upper };
                if (copy != copies[0])
                {
                    rows.Add(
                        new(
                            variables[copy].Key with
                            {
                                Role = Roles.Shared + variables[copy].Key.Role,
                            },
                            0,
                            0,
                            terms.Count,
                            2
                        )
                    );
                    terms.AddRange(new Term(copy, 1), new Term(copies[0], -1));
                }
            }
        }
    }
}
