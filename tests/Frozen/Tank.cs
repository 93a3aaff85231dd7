using System.Collections.Immutable;

namespace MicrogridEngine.Tests.Frozen;

/// <summary>The custom device of the frozen state. It always draws 1 kW, and its state counts its steps.</summary>
internal sealed record Tank : CustomDevice
{
    public override double MaxDrawKw => 1;

    public static MicrogridCase AddedTo(MicrogridCase site) =>
        site with
        {
            CustomDevices = [new Tank { Name = "tank", State = [0] }],
        };

    public override double? Price(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, Span<double> pKw)
    {
        pKw.Fill(-1);
        return NetCost(horizon, pricePerKwh, pKw);
    }

    public override double? Check(DeviceHorizon horizon, ReadOnlySpan<double> pKw) =>
        pKw.ToArray().All(kw => Math.Abs(kw + 1) < 1e-6) ? 0 : null;

    public override (ImmutableArray<double> State, double Cost) Advance(DeviceHorizon horizon, double pKw) =>
        ([State[0] + 1], 0);
}
