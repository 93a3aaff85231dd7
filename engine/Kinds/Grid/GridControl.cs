using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;

namespace MicrogridEngine.Kinds;

/// <summary>Runs the link to the grid in closed loop. It carries the meters of the bill.</summary>
/// <remarks>Plans see a tariff's <see cref="MarginalPrices"/>, and each step is then billed by the tariff
/// itself.</remarks>
internal sealed class GridControl(GridLink device) : DeviceControl(device)
{
    private const string UnbilledImport = "unbilled_kw";

    private Tariff? Tariff => (device.Grid as MarketGrid)?.Tariff;

    /// <summary>The charges that are really metered.</summary>
    private IEnumerable<DemandCharge> Charges => Tariff?.DemandCharges ?? (device.Grid as MarketGrid)?.Charges ?? [];

    /// <summary>The grid's part of some measurements, with each peak under the field of its demand charge.</summary>
    /// <param name="measured">The site's measurements.</param>
    /// <param name="importIsBilled">
    /// Whether the import that is measured has already been billed to the last step.
    /// </param>
    public static DeviceMeasurement ReadingIn(Measurements measured, bool importIsBilled) =>
        measured
            .DemandChargePeaksKw.Select((kw, index) => (Field: DemandCharge.FieldAt(index), Kw: kw))
            .Append((Field: MarketGrid.PlainChargeField, Kw: measured.PeakSoFarKw))
            .Append((Field: UnbilledImport, Kw: importIsBilled ? null : measured.GridKw))
            .Aggregate(
                new DeviceMeasurement { PKw = measured.GridKw, Available = measured.GridConnected },
                (reading, number) => reading.With(number.Field, number.Kw)
            );

    public override Device? OutOfService() => device.Grid is null ? null : Connected(0);

    public override Device WithoutForesight(MicrogridCase window) => Connected(device.Grid?.Connected[0] ?? 0);

    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is not CarriedPeaks carried
            ? (Tariff is null ? device : Metered(Charges, Tariff.Meter, window))
            : Metered(
                Charges.Select(charge =>
                    carried.Meters.TryGetValue(charge.Field!, out DemandMeter? meter)
                        ? Resume(charge, meter, new(window))
                        : charge
                ),
                carried.Energy,
                window
            );

    /// <summary>
    /// A measured peak replaces the one carried. An import that no earlier step has billed may raise it.
    /// </summary>
    public override Device AsMeasured(DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes)
    {
        if (measured.PKw is not null && !Charges.Any() && Tariff is null)
        {
            notes.Unused(device, "p_kw", "the case has no demand charge");
        }

        if (measured.Available is not null && device.Grid is null)
        {
            notes.Unused(device, "connected", "the case has no grid");
        }

        foreach (
            string field in measured.Others.Keys.Except(Charges.Select(charge => charge.Field!).Append(UnbilledImport))
        )
        {
            notes.Add("peaks", device, $"a peak_so_far_kw is measured, but the case has no {field}");
        }

        GridLink metered = Metered(
            Charges.Select(charge =>
                charge with
                {
                    PeakSoFarKw = measured.Number(charge.Field!) is { } peak
                        ? notes.Clip(device, "peak_so_far_kw", peak, 0, double.MaxValue)
                        : Math.Max(charge.PeakSoFarKw, LeastPeakKw(charge)),
                }
            ),
            Tariff?.Meter,
            window
        );
        return metered.Grid is { } grid
            ? metered with
            {
                Grid = grid with { Connected = Recovered(grid.Connected, measured, window) },
            }
            : metered;

        // One step of import lifts the mean of a longer interval by only its share.
        double LeastPeakKw(DemandCharge charge) =>
            charge.When[0] != 1
                ? 0
                : (measured.Number(UnbilledImport) ?? 0)
                    * Math.Min(1, window.StepMinutes / charge.IntervalMinutes ?? 1);
    }

    public override CarriedState? Opening(CarriedState? resumedFrom, MicrogridCase window)
    {
        BillingClock clock = new(window);
        return device.Grid is not MarketGrid
            ? null
            : new CarriedPeaks(
                Charges.ToDictionary(
                    charge => charge.Field!,
                    charge => new DemandMeter(clock.MonthAt(clock.Begins(0)), charge.PeakSoFarKw, charge.Open)
                    {
                        PastKw = charge.Ratchet is null ? null : charge.PastKw,
                    }
                )
            )
            {
                Energy = Tariff?.Meter,
            };
    }

    public override Device Commit(Commitment commitment) =>
        WithCharges(
            (commitment.Plan.Forecast.Grid as MarketGrid)?.Charges.SelectMany(charge => Commit(charge, commitment))
                ?? []
        );

    public override Device Settle(Commitment commitment, DeviceSchedule realised)
    {
        ImmutableArray<DemandCharge> charges =
        [
            .. Charges.Select(charge => charge with { WaitsForIntervalEnd = true }),
        ];
        return device.Grid is MarketGrid { Tariff: { } tariff } market
            ? device with
            {
                Grid = market with { Tariff = tariff with { DemandCharges = charges }, IsBilledAtTheMargin = false },
            }
            : WithCharges(charges);
    }

    public override CarriedState? Carry(Commitment commitment, DeviceSchedule realised, CheckReport report) =>
        report.Bill is { } bill && (Tariff is not null || bill.DemandMeters.Count > 0)
            ? new CarriedPeaks(bill.DemandMeters) { Energy = Tariff is null ? null : bill.Meter }
            : null;

    /// <summary>A market's active power has a price, so a rule weighs it against the generators instead.</summary>
    public override (double Kw, double Kvar) FreeSupply(Commitment commitment) =>
        device.Grid switch
        {
            _ when commitment.Step.IsIsland(0) => default,
            ScheduledGrid agreed => (agreed.ScheduleKw[0], agreed.ScheduleKvar[0]),
            var market => (0, ((MarketGrid)market!).QLimitKvar ?? double.PositiveInfinity),
        };

    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        switch (commitment.Step.IsIsland(0) ? null : device.Grid)
        {
            case ScheduledGrid agreed:
                offer.Kw = agreed.ScheduleKw[0];
                offer.SetReactive(0, agreed.ScheduleKvar[0], agreed.ScheduleKvar[0]);
                break;
            case MarketGrid market:
                double plannedKw = commitment.Planned(device).PKw[0],
                    mostKvar = market.QLimitKvar ?? Sizes.LargestNumber;
                offer.Kw = -market.ExportLimit[0];
                offer.SetReactive(0, -mostKvar, mostKvar);
                offer.AddBand(
                    offer.Kw,
                    0,
                    plannedKw,
                    market.ExportPrice?[0] < 0 ? MeritRank.PaidExport : MeritRank.Export
                );
                offer.AddBand(
                    0,
                    market.ImportLimitKw[0],
                    plannedKw,
                    MeritRank.Supply,
                    market.WholePrice(commitment.Step, 0)
                );
                break;
        }
    }

    /// <summary>A charge as it enters a window, given its meter. A new month begins with no peak.</summary>
    private static DemandCharge Resume(DemandCharge charge, DemandMeter meter, BillingClock clock)
    {
        // Steps may have been skipped since, and the interval have ended in them.
        long now = clock.Begins(0);
        bool isOpen = meter.Open?.Ends > now;
        double peak = Math.Max(meter.PeakKw, !isOpen && meter.Open is { Counts: true } ended ? ended.MeanKw : 0);
        int monthsEnded = clock.MonthAt(now) - meter.Month;
        return charge with
        {
            PeakSoFarKw = monthsEnded == 0 ? peak : 0,
            PastKw =
                charge.Ratchet is null || monthsEnded <= 0
                    ? meter.PastKw
                    : [.. meter.PastKw ?? [], peak, .. new double[Math.Min(monthsEnded - 1, Ratchet.MostMonths)]],
            Open = isOpen ? meter.Open : null,
        };
    }

    /// <summary>
    /// The charges that a redispatch of the first step sees. The peak that the plan will reach anyway is as good as
    /// paid for, so only import that would lift an interval above it costs anything.
    /// </summary>
    private static IEnumerable<DemandCharge> Commit(DemandCharge charge, Commitment commitment)
    {
        Plan plan = commitment.Plan;
        IReadOnlyList<double> planned = plan.Schedule.Grid.PKw;
        foreach (var month in DemandInterval.AllOf(charge, plan.Forecast).GroupBy(interval => interval.Month))
        {
            double peak = month.Max(interval => Math.Max(interval.PaidKw, interval.MeanOf(planned)));
            (double FreeKw, double Share)[] now =
            [
                .. month
                    .Where(interval => interval.Shares[0].Step == 0)
                    .Select(interval =>
                        (
                            Math.Max(0, planned[0]) + ((peak - interval.MeanOf(planned)) / interval.Shares[0].Share),
                            interval.Shares[0].Share
                        )
                    ),
            ];
            if (now.Length > 0 && now.Min() is var (freeKw, share))
            {
                yield return new()
                {
                    Field = charge.Field,
                    IsByStep = true,
                    PerKw = share * charge.PerKw,
                    PeakSoFarKw = Math.Min(freeKw, Math.Max(charge.PeakSoFarKw, commitment.MostFreeImportKw)),
                };
            }
        }
    }

    private GridLink Connected(StepValue connected) =>
        device.Grid is { } grid ? device with { Grid = grid with { Connected = connected } } : device;

    /// <summary>The link with its meters at other readings.</summary>
    private GridLink Metered(IEnumerable<DemandCharge> charges, EnergyMeter? meter, MicrogridCase window) =>
        device.Grid is MarketGrid { Tariff: { } tariff } market
            ? device with
            {
                Grid = (
                    market with
                    {
                        Tariff = tariff with { DemandCharges = [.. charges], Meter = meter },
                        IsBilledAtTheMargin = true,
                    }
                ).WithMarginalPrices(window),
            }
            : WithCharges(charges);

    private GridLink WithCharges(IEnumerable<DemandCharge> charges) =>
        device.Grid is MarketGrid market ? device with { Grid = market.WithCharges(charges) } : device;
}
