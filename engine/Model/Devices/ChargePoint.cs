namespace MicrogridEngine;

/// <summary>A point of a battery's charge curve.</summary>
/// <param name="Kwh">The energy that it holds at the start of a step.</param>
/// <param name="Kw">The most power that it then draws.</param>
public readonly record struct ChargePoint(double Kwh, double Kw);
