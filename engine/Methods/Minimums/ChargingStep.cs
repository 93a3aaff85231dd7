using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// A step in which a car draws nothing, or at least its least power, or less if that is the one such step of its stay.
/// </summary>
/// <param name="Step">Its place in the horizon.</param>
/// <param name="Stay">A number that the steps of one stay share.</param>
/// <param name="Variables">Its two binaries, and the power that each switches. The first may switch none.</param>
/// <param name="Kw">What a whole of each variable that draws stands for.</param>
/// <param name="Feed">The variable by which it feeds the site, if it has one.</param>
internal sealed record ChargingStep(
    int Step,
    int Stay,
    (int On, int Above, int Part, int Below) Variables,
    (double Least, double Above, double Below) Kw,
    int Feed
)
{
    /// <summary>Those of a normalised formulation in which the car may reach its least power.</summary>
    public static ChargingStep[] AllIn(Formulation model)
    {
        Dictionary<Key, int> parts = model
            .Variables.Index()
            .Where(variable => variable.Item.Key.Role == Roles.PartPower)
            .ToDictionary(variable => variable.Item.Key, variable => variable.Index);
        Dictionary<int, int> stays = [];
        foreach ((int index, Row row) in model.Rows.Index().Where(row => row.Item.Key.Role == Roles.OnePartStep))
        {
            foreach (Term term in model.TermsOf(row))
            {
                stays[term.Variable] = index;
            }
        }

        List<ChargingStep> steps = [];
        for (int step = 0; step < model.Steps; step++)
        {
            foreach (
                var car in model
                    .Injections[step]
                    .Where(each => each.Variable != Variable.None)
                    .GroupBy(each => each.Owner)
            )
            {
                if (
                    parts.TryGetValue(new(car.Key, Roles.PartPower, step), out int part)
                    && Find(each => model.Variables[each.Variable].IsBinary)
                        is (not Variable.None and var on, var least)
                    && Find(each => model.Variables[each.Variable].Switch == part)
                        is (not Variable.None and var below, var belowKw)
                )
                {
                    (int above, double aboveKw) = Find(each => model.Variables[each.Variable].Switch == on);
                    int stay = stays.GetValueOrDefault(part, -1 - part);
                    steps.Add(
                        new(
                            step,
                            stay,
                            (on, above, part, below),
                            (least, aboveKw, belowKw),
                            Find(each => each.P > 0).Variable
                        )
                    );
                }

                (int Variable, double Kw) Find(Func<Injection, bool> isIt) =>
                    car.Where(isIt).Select(each => (each.Variable, -each.P)).FirstOrDefault((Variable.None, 0));
            }
        }

        return [.. steps];
    }
}
