namespace MicrogridEngine.Operation;

/// <summary>Keeps of a set of measurements only what can be used for this step, and says what it leaves out.</summary>
internal static class FreshMeasurements
{
    public static Measurements Of(Measurements given, MicrogridCase window, LiveTimeline timeline, LiveMoment moment, MeasurementNotes notes)
    {
        notes.Add(given.Warnings);
        bool isFresh = IsFresh(given.Time);
        if (!isFresh)
        {
            notes.Add($"The measurements are stale: they are from {given.Time}, and the step begins at {moment.Time}. Only their outages are used.");
        }

        HashSet<string> names = [.. window.Devices.Select(device => device.Name)];
        Dictionary<string, DeviceMeasurement> devices = [];
        foreach ((string name, DeviceMeasurement? measured) in given.Devices.Where(pair => pair.Value is not null))
        {
            if (!names.Contains(name))
            {
                notes.Add("unknown devices", name, "is measured, but the case has no such device");
            }
            else if (measured.Time is null ? isFresh : IsFresh(measured.Time))
            {
                devices[name] = measured with { PKw = Usable(measured.PKw), QKvar = Usable(measured.QKvar), AvailableKw = Usable(measured.AvailableKw), EKwh = Usable(measured.EKwh), TemperatureC = Usable(measured.TemperatureC) };
            }
            else
            {
                // To believe in an outage that has ended costs money; to miss one loses load.
                devices[name] = new() { Available = measured.Available is false ? false : null };
                if (measured.Time is not null)
                {
                    notes.Add("stale measurements", name, $"its measurement is stale, from {measured.Time}");
                }
            }
        }

        return isFresh ? given with { Devices = devices } : new() { Devices = devices, GridConnected = given.GridConnected is false ? false : null };

        // It is from within a step of this one's beginning.
        bool IsFresh(Timestamp? time) => time is not { } taken || Math.Abs(moment.MinutesUntil(Locate(taken))) < window.StepMinutes;

        Timestamp Locate(Timestamp taken) => timeline.Locate("the measurements' time", taken, timeline.Whole.Clock.TicksAt(moment.Step - 1L));
    }

    private static double? Usable(double? reading) => reading is { } value && Math.Abs(value) <= Sizes.LargestNumber ? value : null;
}
