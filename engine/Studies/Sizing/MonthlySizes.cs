using MicrogridEngine.Methods;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Studies;

/// <summary>
/// Gives each month its own copy of every size, held equal to the month before's by one short row. With those rows
/// priced out the months fall apart, so that each can decide its tariff's binaries alone.
/// </summary>
internal static class MonthlySizes
{
    /// <summary>The same problem as a normalised formulation's. The copies follow its own variables.</summary>
    public static Formulation Of(Formulation model)
    {
        int[] cuts = MonthSearch.CutsOf(model);
        List<Variable> variables = [.. model.Variables];
        List<Row> rows = [.. model.Rows];
        List<Term> terms = [.. model.Terms];

        // By size, its variable in each month.
        Dictionary<int, List<int>> copies = SizeVariables
            .In(model)
            .Where(size => size.Key.Item2 != SizeVariables.InitialKwh)
            .ToDictionary(size => size.Value, size => (List<int>)[size.Value]);
        foreach ((int size, List<int> byMonth) in copies)
        {
            foreach (int step in cuts[1..^1])
            {
                Key key = variables[size].Key with { Step = step };
                rows.Add(new(key, 0, 0, terms.Count, 2));
                terms.AddRange(new Term(byMonth[^1], -1), new Term(variables.Count, 1));
                byMonth.Add(variables.Count);
                variables.Add(variables[size] with { Key = key, Cost = 0 });
            }
        }

        foreach (Row row in model.Rows)
        {
            Term[] own = [.. model.TermsOf(row)];
            int step = own.Select(term => model.StepOf(term.Variable)).DefaultIfEmpty().Max();
            foreach ((int index, Term term) in own.Index())
            {
                terms[row.FirstTerm + index] = term with { Variable = In(step, term.Variable) };
            }
        }

        return model with
        {
            Variables = [.. variables],
            Rows = [.. rows],
            Terms = [.. terms],
            Injections =
            [
                .. model.Injections.Select(
                    (flows, step) => Array.ConvertAll(flows, flow => flow with { Variable = In(step, flow.Variable) })
                ),
            ],
            Natural = null,
        };

        int In(int step, int variable) =>
            copies.TryGetValue(variable, out List<int>? byMonth)
                ? byMonth[Array.FindLastIndex(cuts, cut => cut <= step)]
                : variable;
    }
}
