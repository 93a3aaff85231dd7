namespace MicrogridEngine.Methods;

/// <summary>
/// Makes schedules where blocks have discrete choices that the tree does not branch on, so that a mixture is not yet
/// one.
/// </summary>
internal interface IRounding
{
    /// <summary>
    /// Offers the incumbent a schedule near the master's solution, within a node that fixes every choice. Returns
    /// whether it found one.
    /// </summary>
    bool Offer(Master relaxed, Node commitment);
}
