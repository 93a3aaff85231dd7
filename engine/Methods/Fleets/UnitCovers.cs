using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Rows that say how many units must be on to cover a step's active or reactive demand: <c>sum of on[unit] &gt;=
/// fewest</c>. Without them a small fraction of a generator gives an island all its reactive power, at that fraction of
/// the cost.
/// </summary>
internal static class UnitCovers
{
    public static IEnumerable<(Key Key, int Fewest, Term[] Units)> Of(Formulation model) =>
        from step in Enumerable.Range(0, model.Steps)
        from isReactive in (bool[])[false, true]
        let cover = Cover(model, step, isReactive)
        where cover.Fewest > 0
        select (new Key(-1, isReactive ? "units_for_kvar" : "units_for_kw", step), cover.Fewest, cover.Units);

    private static (int Fewest, Term[] Units) Cover(Formulation model, int step, bool isReactive)
    {
        Dictionary<int, double> capacities = [];
        double lacking = -1e-6 * model.LargestPowerKw;
        foreach (Injection injection in model.Injections[step])
        {
            double power = isReactive ? injection.Q : injection.P;
            Variable? variable = injection.Variable == Variable.None ? null : model.Variables[injection.Variable];
            int unit = variable switch
            {
                { IsBinary: true } => injection.Variable,
                { SwitchedOnBy: true } gated => gated.Switch,
                _ => Variable.None,
            };
            double most = variable is null or { IsBinary: true } ? power : Math.Max(0, power);
            if (unit == Variable.None)
            {
                lacking -= most;
            }
            else
            {
                capacities[unit] = capacities.GetValueOrDefault(unit) + most;
            }
        }

        KeyValuePair<int, double>[] useful =
        [
            .. capacities.Where(unit => unit.Value > 0).OrderByDescending(unit => unit.Value),
        ];
        int fewest = 0;
        for (; lacking > 0 && fewest < useful.Length; fewest++)
        {
            lacking -= useful[fewest].Value;
        }

        return (fewest, Array.ConvertAll(useful, unit => new Term(unit.Key, 1)));
    }
}
