using System.Runtime.InteropServices;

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

        Dictionary<(double, double), List<int>> alike = [];
        foreach ((int status, (double Least, double Range) size) in sizes)
        {
            if (model.Variables[status].Cost != 0 || size.Least != 0)
            {
                (CollectionsMarshal.GetValueRefOrAddDefault(alike, size, out _) ??= []).Add(status);
            }
        }

        return [.. alike.Values.Where(set => set.Count >= Fewest).Select(set => set.ToArray())];
    }
}
