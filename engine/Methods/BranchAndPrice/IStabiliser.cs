namespace MicrogridEngine.Methods;

/// <summary>
/// Keeps the duals from swinging between rounds. It can change how fast column generation converges, never what it
/// proves.
/// </summary>
internal interface IStabiliser
{
    /// <summary>Called before a node's first round.</summary>
    void Begin(bool isRoot);

    /// <summary>
    /// How far each of the master's duals may stray from the centre, as a multiple of its row's scale.
    /// </summary>
    double BoxWidth { get; }

    ReadOnlySpan<double> BoxCentre(ReadOnlySpan<double> bestDuals) => bestDuals;

    /// <summary>Writes the duals to price at.</summary>
    void ChooseDuals(ReadOnlySpan<double> masterDuals, ReadOnlySpan<double> bestDuals, Span<double> duals);

    /// <summary>Called after each round.</summary>
    void Observe(in RoundOutcome round);
}

/// <summary>One master solve and the pricing that followed it.</summary>
/// <param name="MasterValue">The master's value. While the box binds it is only a forecast of the bound.</param>
/// <param name="BoxBinds">Whether the master's solution leans on the box, and so breaks a coupling row.</param>
/// <param name="BestBefore">The best bound before this round.</param>
/// <param name="Bound">The bound at the duals priced.</param>
/// <param name="ColumnsAdded">How many columns joined the master.</param>
internal readonly record struct RoundOutcome(
    double MasterValue,
    bool BoxBinds,
    double BestBefore,
    double Bound,
    int ColumnsAdded
);
