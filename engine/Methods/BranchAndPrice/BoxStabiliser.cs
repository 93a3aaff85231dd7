namespace MicrogridEngine.Methods;

/// <summary>
/// A trust region on the duals (Marsten, Hogan and Blankenship's boxstep). The master's value predicts how far the
/// bound will rise. The box grows when the duals lie on its edge and at least half of that rise comes true, and it
/// shrinks when the bound falls instead.
/// </summary>
internal sealed class BoxStabiliser : IStabiliser
{
    private const double RootWidth = 0.04;
    private const double NodeWidth = 0.2;
    private const double Growth = 2;
    private const double Shrinkage = 0.7;

    public double BoxWidth { get; private set; }

    public void Begin(bool isRoot) => BoxWidth = isRoot ? RootWidth : NodeWidth;

    public void ChooseDuals(ReadOnlySpan<double> masterDuals, ReadOnlySpan<double> bestDuals, Span<double> duals) =>
        masterDuals.CopyTo(duals);

    public void Observe(in RoundOutcome round)
    {
        double forecast = round.MasterValue - round.BestBefore,
            gain = round.Bound - round.BestBefore;
        if (round.BoxBinds && gain >= 0.5 * forecast)
        {
            BoxWidth *= gain >= 0.9 * forecast ? Growth * Growth : Growth;
        }
        else if (gain < -0.5 * forecast)
        {
            BoxWidth = Math.Max(Shrinkage * BoxWidth, 0.1 * RootWidth);
        }
    }
}
