using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;

namespace MicrogridEngine.Kinds;

/// <summary>The meter of each demand charge, by its field.</summary>
internal sealed record CarriedPeaks(IReadOnlyDictionary<string, DemandMeter> Meters) : CarriedState
{
    public override bool IsSound() =>
        Meters.Values.All(meter =>
            meter is not null
            && IsAmount(meter.PeakKw)
            && (
                meter.Open is not { } open
                || (IsAmount(open.MeanKw) && open.Ticks is > 0 and <= 2 * TimeSpan.TicksPerDay)
            )
        );
}

[JsonSerializable(typeof(CarriedPeaks))]
internal sealed partial class CarriedPeaksJson : JsonSerializerContext;
