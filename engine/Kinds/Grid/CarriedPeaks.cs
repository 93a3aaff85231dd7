using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;

namespace MicrogridEngine.Kinds;

/// <summary>The meter of each demand charge, by its field.</summary>
internal sealed record CarriedPeaks(IReadOnlyDictionary<string, DemandMeter> Meters) : CarriedState
{
    private const int LastMonth = 12 * 10_000;

    /// <summary>Under a tariff, the month's energy and the bill so far.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public EnergyMeter? Energy { get; init; }

    public override bool IsSound() =>
        Meters.Values.All(meter =>
            meter is not null
            && IsAmount(meter.PeakKw)
            && Array.TrueForAll(meter.PastKw ?? [], IsAmount)
            && (
                meter.Open is not { } open
                || (IsAmount(open.MeanKw) && open.Ticks is > 0 and <= 2 * TimeSpan.TicksPerDay)
            )
        )
        && (
            Energy is not { } energy
            || (
                energy.Month is >= 0 and <= LastMonth
                && IsAmount(energy.MonthShare)
                && IsAmount(energy.YearShare)
                && energy.Kwh.Append(energy.MonthCost).Append(energy.YearCost).All(double.IsFinite)
            )
        );
}

[JsonSerializable(typeof(CarriedPeaks))]
internal sealed partial class CarriedPeaksJson : JsonSerializerContext;
