using MicrogridEngine.Kinds;

namespace MicrogridEngine.Sites;

/// <summary>Counts a window's devices that price themselves, which decides whether to solve it as a fleet.</summary>
internal static class FleetSize
{
    private const int MostWritten = 200;

    /// <summary>Whether a whole-model method could still get somewhere with every device written as rows.</summary>
    public static bool CanBeWritten(MicrogridCase window) => !HasUnknownKind(window) && In(window) <= MostWritten;

    /// <summary>The priced devices that take part in a window. A small site may list a year of stays.</summary>
    public static int In(MicrogridCase window) =>
        window.Devices.Count(device => device.Model().PricedIn(window)?.IsAbsentFrom(window) is false);

    /// <summary>The same, with each device counted for the share of the window in which it is there.</summary>
    public static double MeanIn(MicrogridCase window)
    {
        double minutes = window.HorizonSteps * window.StepMinutes;
        return window
            .Devices.Where(device => device.Model().PricedIn(window) is not null)
            .Select(device => device.Control().Occasion ?? (From: 0, To: minutes))
            .Sum(stay => (Math.Clamp(stay.To, 0, minutes) - Math.Clamp(stay.From, 0, minutes)) / minutes);
    }

    /// <summary>Whether some device has no rows to write, so that it can only be priced.</summary>
    public static bool HasUnknownKind(MicrogridCase window) => window.Devices.Any(device => !device.Model().HasRows);
}
