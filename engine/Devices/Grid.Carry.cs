using MicrogridEngine.Operation;

namespace MicrogridEngine;

// The link goes through the same stages of a control step as a device.
public abstract partial record Grid
{
    /// <inheritdoc cref="Device.Resume"/>
    internal virtual Grid Resume(CarriedState? state, MicrogridCase window) => this;

    /// <inheritdoc cref="Device.AsMeasured"/>
    internal virtual Grid AsMeasured(Measurements measured, MeasurementNotes notes) => this;

    /// <inheritdoc cref="Device.Commit"/>
    internal virtual Grid Commit(Commitment commitment) => this;

    /// <inheritdoc cref="Device.Settle"/>
    internal virtual Grid Settle() => this;

    /// <inheritdoc cref="Device.Carry"/>
    internal virtual CarriedState? Carry(CheckReport realised) => null;
}

public sealed partial record MarketGrid
{
    internal override Grid Resume(CarriedState? state, MicrogridCase window) => state is not CarriedPeaks carried ? this
        : WithCharges(Charges.Select(charge => carried.Meters.TryGetValue(charge.Field!, out DemandMeter? meter) ? charge.Resume(meter, new(window)) : charge));

    internal override Grid AsMeasured(Measurements measured, MeasurementNotes notes)
    {
        Dictionary<string, double> peaks = [];
        foreach ((string field, double? given) in measured.DemandChargePeaksKw.Select((kw, index) => (DemandCharge.FieldAt(index), kw)).Prepend((PlainChargeField, measured.PeakSoFarKw)))
        {
            if (given is not { } peak || !(Math.Abs(peak) <= Sizes.LargestNumber))
            {
                continue;
            }

            peaks[field] = Math.Max(0, peak);
            string? remark = !Charges.Any(charge => charge.Field == field) ? $"a peak_so_far_kw is measured, but the case has no {field}"
                : peak < 0 ? $"the measured peak_so_far_kw, {Wording.Number(peak)}, is negative, and is clipped to 0"
                : null;
            if (remark is not null)
            {
                notes.Add("peaks", ReservedName, remark);
            }
        }

        return WithCharges(Charges.Select(charge => charge with { PeakSoFarKw = peaks.GetValueOrDefault(charge.Field!, charge.PeakSoFarKw) }));
    }

    internal override Grid Commit(Commitment commitment) => WithCharges(((MarketGrid)commitment.Plan.Forecast.Grid!).Charges.SelectMany(charge => charge.Commit(commitment.Plan)));

    internal override Grid Settle() => WithCharges(Charges.Select(charge => charge with { WaitsForIntervalEnd = true }));

    internal override CarriedState? Carry(CheckReport realised) => realised.DemandMeters.Count == 0 ? null : new CarriedPeaks(realised.DemandMeters);

    internal MarketGrid WithCharges(IEnumerable<DemandCharge> charges) => this with { DemandChargePerKw = 0, DemandCharges = [.. charges] };

    /// <summary>The meter of each demand charge, by its field.</summary>
    internal sealed record CarriedPeaks(IReadOnlyDictionary<string, DemandMeter> Meters) : CarriedState
    {
        public override bool IsSound() => Meters.Values.All(meter =>
            meter is not null && IsAmount(meter.PeakKw) && (meter.Open is not { } open || (IsAmount(open.MeanKw) && open.Ticks is > 0 and <= 2 * TimeSpan.TicksPerDay)));
    }
}
