using System.Numerics;
using MicrogridEngine.Common;
using MicrogridEngine.Model;

namespace MicrogridEngine.Sites;

/// <summary>
/// A step has one mean power. Where a demand charge's intervals divide a step, and the case's data differ between the
/// parts, that mean would hide the peak that is billed. Such a case is refused, with the step that it needs.
/// </summary>
internal static class HiddenPeaks
{
    private const double Rounding = 1e-9;
    private const int MostParts = 1440;

    /// <summary>
    /// Looks through a window, which the timeline has cut from the site at <paramref name="firstStep"/>.
    /// </summary>
    /// <exception cref="InputException">A step of the window hides a peak.</exception>
    public static void Refuse(MicrogridCase site, CaseTimeline timeline, MicrogridCase window, int firstStep)
    {
        foreach (DemandCharge charge in (window.Grid as MarketGrid)?.Charges ?? [])
        {
            int parts = charge is { PerKw: > 0, IntervalMinutes: { } minutes } ? PartsOfStep(site, minutes) : 1;
            if (parts == 1)
            {
                continue;
            }

            MicrogridCase finer = site with { StepMinutes = site.StepMinutes / parts };
            int[] billed =
            [
                .. Enumerable
                    .Range(0, window.HorizonSteps)
                    .Where(step => charge.When[step] == 1 && !window.IsIsland(step))
                    .Select(step => firstStep + step),
            ];
            string? uneven = UnevenPower(finer, timeline, billed, parts)
                ?? window
                    .Appliances.FirstOrDefault(appliance => billed.Length > 0 && IsUneven(appliance, finer, parts))
                    ?.Name;
            if (uneven is not null)
            {
                throw new FieldException(
                    $"grid.{charge.Field}.interval_minutes",
                    $"is {Wording.Number(charge.IntervalMinutes!.Value)}, "
                        + $"but the power of {Wording.Quoted(uneven)} "
                        + $"changes within a step of {Wording.Number(site.StepMinutes)} "
                        + "minutes, whose mean would hide the "
                        + $"peak that is billed; set step_minutes to {Wording.Number(finer.StepMinutes)}"
                ).InFile(site.SourceFile);
            }
        }
    }

    /// <summary>The fewest equal parts of a step that also make up a whole interval.</summary>
    private static int PartsOfStep(MicrogridCase site, double intervalMinutes)
    {
        long step = Milliseconds(site.StepMinutes),
            interval = Milliseconds(intervalMinutes);
        return (int)Math.Min(MostParts, step / (long)BigInteger.GreatestCommonDivisor(step, interval));

        static long Milliseconds(double minutes) => (long)Math.Round(minutes * TimeSpan.MillisecondsPerMinute);
    }

    /// <summary>
    /// A device whose given power differs between the parts of one of these steps. Loads, which set peaks, come first.
    /// </summary>
    private static string? UnevenPower(MicrogridCase finer, CaseTimeline timeline, int[] steps, int parts)
    {
        SiteClock clock = new(finer, timeline.TimeAt(0));
        double[] kw = new double[parts];
        return finer
            .DevicesAs<IGivenPower>()
            .OrderBy(device => device is not Load)
            .Where(power => power.PKw.Table is not null || (power.PKw.Source is not null && power.PKw.Scale != 0))
            .DistinctBy(power => (power.PKw.Source, power.PKw.Table))
            .FirstOrDefault(power => Array.Exists(steps, step =>
                {
                    timeline.Read(power.PKw, (long)step * parts, kw, clock);
                    return Differ(kw);
                }))
            ?.Name;
    }

    /// <summary>A run that ends within a step draws nothing in the rest of it.</summary>
    private static bool IsUneven(Appliance appliance, MicrogridCase finer, int parts) =>
        appliance.ProfileStepMinutes is not null
        && appliance.ProfilePerStep(finer).Chunk(parts).Any(kw => Differ(kw.Length < parts ? [.. kw, 0] : kw));

    private static bool Differ(double[] kw) => kw.Max() - kw.Min() > Rounding * kw.Max(Math.Abs);
}
