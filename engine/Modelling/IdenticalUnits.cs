namespace MicrogridEngine.Modelling;

/// <summary>
/// Finds units that can stand in for each other in a step. Branching on one of them only moves the fraction to the
/// next, so their number is branched on.
/// </summary>
internal static class IdenticalUnits
{
    private const int Fewest = 3;

    /// <summary>
    /// The sets of a step's statuses, as variables, whose units have the same least and most power, whatever their
    /// costs and buses.
    /// </summary>
    public static List<int[]> In(Formulation model, int step)
    {
        Dictionary<int, (double Least, double Range)> sizes = [];
        foreach (Injection injection in model.Injections[step])
        {
            if (
                injection.Variable != Variable.None
                && model.Variables[injection.Variable] is var variable
                && (variable.IsBinary || variable.Switch != Variable.None)
            )
            {
                int status = variable.IsBinary ? injection.Variable : variable.Switch;
                (double least, double range) = sizes.GetValueOrDefault(status);
                sizes[status] = variable.IsBinary ? (injection.P, range) : (least, range + injection.P);
            }
        }

        return
        [
            .. sizes
                .Keys.Where(status => model.Variables[status].Cost != 0 || sizes[status].Least != 0)
                .GroupBy(status => sizes[status], (_, alike) => alike.ToArray())
                .Where(set => set.Length >= Fewest),
        ];
    }
}
