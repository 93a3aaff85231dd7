namespace MicrogridEngine;

/// <summary>The paper's rounds with, at the root, a box around the best duals in place of the artificial columns. Without it the master would forget a good start.</summary>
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

    public ReadOnlySpan<double> BoxCentre(ReadOnlySpan<double> bestDuals) => isAtRoot ? bestDuals : rounds.BoxCentre(bestDuals);

    public void ChooseDuals(ReadOnlySpan<double> masterDuals, ReadOnlySpan<double> bestDuals, Span<double> duals) => rounds.ChooseDuals(masterDuals, bestDuals, duals);

    public void Observe(in Round round)
    {
        box.Observe(round);
        rounds.Observe(round);
    }
}
