using MicrogridEngine.Learning;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Decides whether a root starts from the network's duals, and predicts them. No start can change what is proved.
/// </summary>
internal static class LearnedStart
{
    // A smaller horizon is solved in a fraction of the time that loading the network takes.
    private const int FewestChoices = 48;

    /// <summary>
    /// For the decomposition by step, the duals by row of the formulation, or null if the network is not to be used.
    /// </summary>
    public static double[]? OfLinks(Problem problem, Decomposition parts, bool needsRelaxation)
    {
        if (
            !IsWanted(
                problem,
                whereItWins: !needsRelaxation
                    && parts.Choices.Length >= FewestChoices
                    && problem.Start is not { Duals.IsEmpty: false }
                    && IsFamiliar(problem.Model, parts)
            )
        )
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
        if (!IsWanted(problem, whereItWins: false))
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
    private static bool IsWanted(Problem problem, bool whereItWins) =>
        problem.Model.Leniency == Leniency.None
        && (problem.Settings.Learned ?? whereItWins)
        && !problem.Model.Window.HasCarriers;

    /// <summary>Whether only rows of the kinds that the network predicts link the steps.</summary>
    private static bool IsFamiliar(Formulation model, Decomposition parts) =>
        model is { Steps: > 1, Window.Reserve: null }
        && Array.TrueForAll(parts.Rows[..^parts.Groups.Length], row => StartDuals.Covers(row.Key.Role));
}
