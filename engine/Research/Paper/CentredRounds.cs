using MicrogridEngine.Methods;

namespace MicrogridEngine.Research;

/// <summary>
/// Stabilises the paper's rounds after a learned start. At the root it boxes the duals around the best so far. The
/// paper's own box is centred on zero, and would let the master drift away from a good start.
/// </summary>
internal sealed class CentredRounds(PaperRounds rounds) : IStabiliser
{
    private readonly BoxStabiliser box = new();
    private bool isAtRoot;

    public double BoxWidth => isAtRoot ? box.BoxWidth : rounds.BoxWidth;

    public void Begin(bool isRoot)
    {
        isAtRoot = isRoot;
        box.Begin(isRoot);
        rounds.Begin(isRoot);
    }

    public ReadOnlySpan<double> BoxCentre(ReadOnlySpan<double> bestDuals) =>
        isAtRoot ? bestDuals : rounds.BoxCentre(bestDuals);

    public void ChooseDuals(ReadOnlySpan<double> masterDuals, ReadOnlySpan<double> bestDuals, Span<double> duals) =>
        rounds.ChooseDuals(masterDuals, bestDuals, duals);

    public void Observe(in RoundOutcome round)
    {
        box.Observe(round);
        rounds.Observe(round);
    }
}
