using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;

namespace MicrogridEngine.Operation;

/// <summary>Brings the meters of the bill into line with what is measured at the grid connection.</summary>
internal static class LiveMeters
{
    /// <summary>
    /// The meters after a step whose import turned out to be <paramref name="importKw"/>. That step is billed again
    /// from the meters with which it opened, so the import counts only towards the intervals and the month that it fell
    /// in.
    /// </summary>
    public static CarriedState Rebill(MicrogridCase step, CarriedState? opening, CarriedState ordered, double importKw)
    {
        if (step.Grid is not MarketGrid || ordered is not CarriedPeaks expected)
        {
            return ordered;
        }

        MicrogridCase bare = new()
        {
            StepMinutes = step.StepMinutes,
            HorizonSteps = 1,
            Start = step.Start,
            TimeZone = step.TimeZone,
            Grid = ((GridLink)step.Link.Control().Resume(opening, step)).Grid,
        };
        Schedule measured = new() { Grid = Plan.Steady(importKw), Devices = new Dictionary<string, DeviceSchedule>() };
        Bill billed = RealisedStep
            .Of(new(new(bare, measured), bare, ControlState.Initial.Devices), measured)
            .Report.Bill!;

        // The reading may be of one moment, so it never lowers a peak. Only a measured peak does.
        return new CarriedPeaks(
            billed.DemandMeters.ToDictionary(
                meter => meter.Key,
                meter =>
                    meter.Value with
                    {
                        PeakKw = Math.Max(
                            meter.Value.PeakKw,
                            expected.Meters.GetValueOrDefault(meter.Key)?.PeakKw ?? 0
                        ),
                    }
            )
        )
        {
            Energy = expected.Energy is null ? null : billed.Meter,
        };
    }
}
