using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// A normalised formulation with scenarios, split into its two stages. The first has the statuses and starts that all
/// scenarios share, and the rows among those alone. Each scenario keeps the rest.
/// </summary>
internal sealed class SharedCommitment
{
    public SharedCommitment(Formulation model)
    {
        int steps = model.Window.HorizonSteps;
        (List<Variable> variables, int[] firstStageOf) = Shared(model);
        WindowCut[] cuts = WindowCut.Split(
            model,
            [.. Enumerable.Range(0, model.Periods.Paths.Length + 1).Select(scenario => scenario * steps)]
        );
        List<Row> rows = [];
        List<Term> terms = [];
        Dictionary<Key, Row> written = [];
        double[] noDuals = new double[model.Rows.Length];
        Scenarios = Array.ConvertAll(cuts, cut =>
        {
            Formulation part = cut.Priced(noDuals);
            int[] own = Array.ConvertAll(cut.Variables, variable => firstStageOf[variable]);
            List<Row> kept = [];
            foreach (Row row in part.Rows)
            {
                int first = terms.Count;
                foreach (Term term in part.TermsOf(row))
                {
                    terms.Add(term with { Variable = own[term.Variable] });
                }

                // Most such rows are the same in every scenario, and are written once.
                bool isShared = terms.FindIndex(first, term => term.Variable == Variable.None) < 0;
                Row shared = row with { Key = row.Key with { Step = row.Key.Step % steps }, FirstTerm = first };
                if (isShared && !(written.TryGetValue(shared.Key, out Row earlier) && AreSame(earlier, shared)))
                {
                    rows.Add(written[shared.Key] = shared);
                }
                else
                {
                    terms.RemoveRange(first, terms.Count - first);
                }

                // One within a step stays there too, where it spares the pricer what it forbids.
                if (!isShared || part.BlockOf(row) != Variable.NoBlock)
                {
                    kept.Add(row);
                }
            }

            // A start is whole once the statuses are. As a binary, it can be fixed with them.
            int[] copies = new int[variables.Count];
            for (int variable = 0; variable < own.Length; variable++)
            {
                if (own[variable] != Variable.None)
                {
                    copies[own[variable]] = variable;
                    part.Variables[variable].IsBinary = true;
                }
            }

            return new Recourse(part with { Rows = [.. kept] }, cut.Variables, copies);
        });
        FirstStage = model with
        {
            Periods = model.Periods.Slice(0, steps),
            Variables = [.. variables],
            Rows = [.. rows],
            Terms = [.. terms],
            Injections = [.. Enumerable.Repeat<Injection[]>([], steps)],
        };
        double[] stakes = CostImpact.Of(model);
        Stakes = new double[variables.Count];
        foreach ((int variable, int shared) in firstStageOf.Index().Where(each => each.Item != Variable.None))
        {
            Stakes[shared] += stakes[variable];
        }

        bool AreSame(Row one, Row other) =>
            (one.Lower, one.Upper) == (other.Lower, other.Upper)
            && terms[one.FirstTerm..(one.FirstTerm + one.TermCount)].SequenceEqual(terms[other.FirstTerm..]);
    }

    /// <summary>The shared variables and their rows. Their costs stay with the scenarios.</summary>
    public Formulation FirstStage { get; }

    /// <summary>By shared variable, about how much money depends on it.</summary>
    public double[] Stakes { get; }

    public Recourse[] Scenarios { get; }

    /// <summary>The shared variables, and by variable of the whole, the one that it is a copy of, if any.</summary>
    private static (List<Variable> Variables, int[] FirstStageOf) Shared(Formulation model)
    {
        List<Variable> variables = [];
        int[] firstStageOf = new int[model.Variables.Length];
        Array.Fill(firstStageOf, Variable.None);
        foreach (Row row in model.Rows.Where(row => row.Key.Role.StartsWith(Roles.Shared, StringComparison.Ordinal)))
        {
            (int copy, int original) = (model.Terms[row.FirstTerm].Variable, model.Terms[row.FirstTerm + 1].Variable);
            if (firstStageOf[original] == Variable.None)
            {
                firstStageOf[original] = variables.Count;
                variables.Add(model.Variables[original] with { Cost = 0 });
            }

            firstStageOf[copy] = firstStageOf[original];
        }

        return (variables, firstStageOf);
    }
}
