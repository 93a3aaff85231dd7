namespace MicrogridEngine.Modelling;

/// <summary>Energy that a device must draw at some time between two minutes of a window.</summary>
/// <param name="Kwh">The energy.</param>
/// <param name="FromMinute">The earliest that it can be drawn, which may lie before the window.</param>
/// <param name="ToMinute">When it is due, which may lie after the window.</param>
/// <param name="MeanKw">The mean power when it is drawn as fast as it can be.</param>
/// <param name="PeakKw">The most power at any moment.</param>
internal readonly record struct ShiftableEnergy(
    double Kwh,
    double FromMinute,
    double ToMinute,
    double MeanKw,
    double PeakKw
);
