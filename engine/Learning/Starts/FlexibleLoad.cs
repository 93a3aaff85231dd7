using MicrogridEngine.Kinds;

namespace MicrogridEngine.Learning;

/// <summary>
/// A fleet's shiftable energy as two series: that energy spread evenly over the time that each device has, and the most
/// that the devices could draw.
/// </summary>
internal sealed class FlexibleLoad
{
    private readonly MicrogridCase window;

    public FlexibleLoad(MicrogridCase window, ReadOnlySpan<Device> devices)
    {
        this.window = window;
        (EvenKw, MostKw) = (new double[window.HorizonSteps + 1], new double[window.HorizonSteps + 1]);
        foreach (Device device in devices)
        {
            if (device.Model().Shiftable(window) is { } energy)
            {
                Add(energy.FromMinute, energy.ToMinute, energy.Kwh, energy.MeanKw);
            }
        }

        for (int step = 1; step < window.HorizonSteps; step++)
        {
            (EvenKw[step], MostKw[step]) = (EvenKw[step] + EvenKw[step - 1], MostKw[step] + MostKw[step - 1]);
        }
    }

    public double[] EvenKw { get; }

    public double[] MostKw { get; }

    /// <summary>Records only where the series change, so that a device costs the same however long it stays.</summary>
    private void Add(double fromMinute, double toMinute, double kwh, double mostKw)
    {
        (int first, int end) = (StepAt(fromMinute), StepAt(toMinute));
        double evenKw = end > first ? Math.Min(mostKw, 60 * kwh / (toMinute - Math.Max(0, fromMinute))) : 0;
        EvenKw[first] += evenKw;
        EvenKw[end] -= evenKw;
        MostKw[first] += mostKw;
        MostKw[end] -= mostKw;
    }

    private int StepAt(double minute) =>
        (int)Math.Clamp(Math.Round(minute / window.StepMinutes), 0, window.HorizonSteps);
}
