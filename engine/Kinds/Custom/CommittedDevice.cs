using System.Collections.Immutable;
using MicrogridEngine.Checking;

namespace MicrogridEngine.Kinds;

/// <summary>A custom device held to one power for one step.</summary>
internal sealed record CommittedDevice(double PKw, double Cost) : CustomDevice
{
    public bool IsSource { get; init; }

    internal override bool HoldsIsland => IsSource;

    public override double MaxDrawKw => Math.Max(0, -PKw);

    public override double MaxSupplyKw => Math.Max(0, PKw);

    public override double? Price(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, Span<double> pKw)
    {
        pKw[0] = PKw;
        return NetCost(horizon, pricePerKwh, pKw);
    }

    public override double? Check(DeviceHorizon horizon, ReadOnlySpan<double> pKw) =>
        Math.Abs(pKw[0] - PKw) <= CheckContext.RelativeTolerance * Math.Abs(PKw) ? Cost : null;

    public override (ImmutableArray<double> State, double Cost) Advance(DeviceHorizon horizon, double pKw) =>
        (State, Cost);
}
