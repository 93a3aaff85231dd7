using MicrogridEngine.Model;

namespace MicrogridEngine;

public sealed partial record Renewable : ISizable
{
    /// <summary>What may be built. With it, <see cref="PKw"/> is the power for each kW built.</summary>
    public SizeChoice? Size { get; init; }

    Device ISizable.Built(BuiltSize size) => this with { Size = null, PKw = PKw.Times(size.Kw) };

    Device ISizable.Spanning(SizeChoice range) => this with { Size = range };
}
