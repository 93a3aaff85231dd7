using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;
using MicrogridEngine.Sites;

namespace MicrogridEngine.LookAhead;

/// <summary>The window that the look-ahead sees, and what the flexible loads draw in it.</summary>
internal static class View
{
    private const double LeastHours = 36,
        MostHours = 14 * 24,
        HoursPastHorizon = 12;
    private const int MostStepsPastHorizon = 4096;

    public static MicrogridCase Cut(Observation observed)
    {
        MicrogridCase window = observed.Forecast;

        // A store that lasts for days needs a view several times as long.
        double lastsHours =
            window.Storage.Sum(store => store.EMaxKwh[0])
            / Math.Max(window.UncertainNetKw().SizeKw, window.Storage.Sum(store => store.DischargeKw));
        double hours =
            Math.Max(Math.Min(MostHours, double.IsFinite(lastsHours) ? 3 * lastsHours : 0), LeastHours)
            - (window.HorizonSteps * window.StepHours);
        int further = Math.Min(window.StepsCovering(60 * Math.Max(hours, HoursPastHorizon)), MostStepsPastHorizon);
        return LongerWindow.Cut(window, further, observed.Ahead);
    }

    /// <summary>
    /// What the devices that are neither forecast nor dispatched here will draw: as last planned, and else evenly.
    /// </summary>
    public static double[] ScheduledDraw(MicrogridCase ahead, Schedule? plan, int planAge)
    {
        Device[] scheduled = [.. ahead.Devices.Where(InverterRule.IsScheduled)];
        CoarseDemand even = new(ahead, 1, ahead.HorizonSteps);
        Array.ForEach(scheduled, device => device.Model().AddTo(even));
        double[] kw = [.. even.Firm.Select((firm, step) => firm + even.Flexible[step] - even.Free[step])];
        if (plan is not null && scheduled.All(device => plan.Devices.ContainsKey(device.Name)))
        {
            Span<double> planned = kw.AsSpan(0, Math.Clamp(plan.Grid.PKw.Length - planAge, 0, kw.Length));
            planned.Clear();
            foreach (Device device in scheduled)
            {
                double sign = InverterRule.DrawSign(device);
                ReadOnlySpan<double> powers = plan.Of(device).PKw.AsSpan();
                for (int step = 0; step < planned.Length; step++)
                {
                    planned[step] += sign * powers[planAge + step];
                }
            }
        }

        return kw;
    }
}
