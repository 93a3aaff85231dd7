namespace MicrogridEngine;

// The link goes through the same stages of a control step as a device.
public abstract partial record Grid
{
    /// <inheritdoc cref="Device.Resume"/>
    internal virtual Grid Resume(CarriedState? state, MicrogridCase window) => this;

    /// <inheritdoc cref="Device.Opening"/>
    internal virtual CarriedState? Opening(MicrogridCase window) => null;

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

    internal override CarriedState Opening(MicrogridCase window)
    {
        BillingClock clock = new(window);
        int month = clock.MonthAt(clock.Begins(0));
        return new CarriedPeaks(
            Charges.ToDictionary(charge => charge.Field!, charge => new DemandMeter(month, charge.PeakSoFarKw, charge.Open)));
    }

    internal override Grid Commit(Commitment commitment) => WithCharges(((MarketGrid)commitment.Plan.Forecast.Grid!).Charges.SelectMany(charge => charge.Commit(commitment.Plan)));

    internal override Grid Settle() => WithCharges(Charges.Select(charge => charge with { WaitsForIntervalEnd = true }));

    internal override CarriedState? Carry(CheckReport realised) => realised.DemandMeters.Count == 0 ? null : new CarriedPeaks(realised.DemandMeters);

    /// <summary>The peaks that measurements give, each with the field of the charge that it is for.</summary>
    internal static IEnumerable<(string Field, double? Kw)> PeaksIn(Measurements measured) => measured.DemandChargePeaksKw
        .Select((kw, index) => (DemandCharge.FieldAt(index), kw))
        .Prepend((PlainChargeField, measured.PeakSoFarKw));

    internal MarketGrid WithCharges(IEnumerable<DemandCharge> charges) => this with { DemandChargePerKw = 0, DemandCharges = [.. charges] };

    /// <summary>The meter of each demand charge, by its field.</summary>
    internal sealed record CarriedPeaks(IReadOnlyDictionary<string, DemandMeter> Meters) : CarriedState
    {
        public override bool IsSound() => Meters.Values.All(meter =>
            meter is not null && IsAmount(meter.PeakKw) && (meter.Open is not { } open || (IsAmount(open.MeanKw) && open.Ticks is > 0 and <= 2 * TimeSpan.TicksPerDay)));
    }
}
