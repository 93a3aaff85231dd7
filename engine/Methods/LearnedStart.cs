using MicrogridEngine.Learning;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Decides whether a root starts from the network's duals, and predicts them. No start can change what is proved.
/// </summary>
internal static class LearnedStart
{
    /// <summary>
    /// For the decomposition by step, the duals by row of the formulation, or null if the network is not to be used.
    /// </summary>
    public static double[]? OfLinks(Problem problem)
    {
        if (!IsWanted(problem))
        {
            return null;
        }

        var graph = new HorizonGraph(problem.Model);
        return new StartDuals(problem.Model, graph).OfLinks(problem.Settings.LoadNetwork().Predict(graph).Devices);
    }

    /// <summary>
    /// For a decomposition by device, the duals by its rows, or null if the network is not to be used.
    /// </summary>
    public static double[]? OfNetwork(Problem problem, Decomposition parts)
    {
        if (!IsWanted(problem))
        {
            return null;
        }

        var graph = new HorizonGraph(problem.Model);
        return new StartDuals(problem.Model, graph).OfNetwork(
            problem.Settings.LoadNetwork().Predict(graph).Steps,
            parts
        );
    }

    /// <summary>
    /// The network is never used for an emergency, which minimises harm where the network was trained on money. Nor
    /// does it know any carrier but electricity.
    /// </summary>
    private static bool IsWanted(Problem problem) =>
        problem is { Settings.Learned: true, Model: { Leniency: Leniency.None, Window.HasCarriers: false } };
}
