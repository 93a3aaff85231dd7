namespace MicrogridEngine.Model;

/// <summary>What a demand charge has recorded by the end of a window.</summary>
internal sealed record DemandMeter(int Month, double PeakKw, OpenInterval? Open);
