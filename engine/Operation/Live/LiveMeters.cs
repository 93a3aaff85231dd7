namespace MicrogridEngine;

/// <summary>Brings the meters of the demand charges into line with what is measured at the grid connection.</summary>
internal static class LiveMeters
{
    /// <summary>
    /// The meters after a step whose import turned out to be <paramref name="importKw"/>. That step is billed again from
    /// the meters with which it opened, so the import counts only towards the intervals and the month that it fell in.
    /// </summary>
    public static CarriedState? Rebill(MicrogridCase step, CarriedState? opening, CarriedState? ordered, double importKw)
    {
        if (step.Grid is not MarketGrid link || ordered is not MarketGrid.CarriedPeaks expected)
        {
            return ordered;
        }

        MicrogridCase bare = new()
        {
            StepMinutes = step.StepMinutes,
            HorizonSteps = 1,
            Start = step.Start,
            TimeZone = step.TimeZone,
            Grid = link.Resume(opening, step).Settle(),
        };
        Schedule measured = new() { Grid = Plan.Steady(importKw), Devices = new Dictionary<string, DeviceSchedule>() };
        CheckReport billed = ScheduleChecker.Check(bare, measured, OperatingRules.Strict);

        // The reading may be of one moment, so only the meter's own figure lowers a peak.
        return new MarketGrid.CarriedPeaks(billed.DemandMeters.ToDictionary(meter => meter.Key, meter => meter.Value with
        {
            PeakKw = Math.Max(meter.Value.PeakKw, expected.Meters.GetValueOrDefault(meter.Key)?.PeakKw ?? 0),
        }));
    }

    /// <summary>The link with the peaks that are measured, and raised by an import that no earlier step has billed.</summary>
    public static Grid? AsMeasured(MicrogridCase window, Measurements measured, bool importIsBilled, MeasurementNotes notes)
    {
        DemandCharge[] charges = [.. (window.Grid as MarketGrid)?.Charges ?? []];
        if (measured.GridKw is not null && charges.Length == 0)
        {
            notes.Unused(Grid.ReservedName, "p_kw", "the case has no demand charge");
        }

        if (measured.GridConnected is not null && window.Grid is null)
        {
            notes.Unused(Grid.ReservedName, "connected", "the case has no grid");
        }

        Dictionary<string, double> peaks = [];
        foreach ((string field, double? kw) in MarketGrid.PeaksIn(measured))
        {
            if (kw is not null && !Array.Exists(charges, charge => charge.Field == field))
            {
                notes.Add("peaks", Grid.ReservedName, $"a peak_so_far_kw is measured, but the case has no {field}");
            }
            else if (kw is { } peak)
            {
                peaks[field] = notes.Clip(Grid.ReservedName, "peak_so_far_kw", peak, 0, double.MaxValue);
            }
        }

        return window.Grid is not MarketGrid link ? window.Grid : link.WithCharges(charges.Select(charge => charge with
        {
            PeakSoFarKw = peaks.GetValueOrDefault(charge.Field!, Math.Max(charge.PeakSoFarKw, LeastPeakKw(charge))),
        }));

        // One step of import lifts the mean of a longer interval by only its share.
        double LeastPeakKw(DemandCharge charge) => importIsBilled || charge.When[0] != 1 ? 0
            : (measured.GridKw ?? 0) * Math.Min(1, window.StepMinutes / charge.IntervalMinutes ?? 1);
    }
}
