namespace MicrogridEngine.Kinds;

/// <summary>What a generator's ramp allows over some minutes, in terms of its power above the minimum.</summary>
internal readonly struct GeneratorRamp(Generator unit, double minutes)
{
    private readonly double kw = unit.RampKwPerMinute * minutes ?? double.PositiveInfinity;

    /// <summary>The most power above the minimum.</summary>
    public double Span => unit.PMaxKw - unit.PMinKw;

    public bool Binds => Span > 0 && kw < unit.PMaxKw;

    /// <summary>The most by which it changes while the unit stays on.</summary>
    public double Change => Math.Min(kw, Span);

    /// <summary>The most that it is just after a start, or just before a stop.</summary>
    public double Jump => Math.Clamp(kw - unit.PMinKw, 0, Span);
}
