using MicrogridEngine.Files;

namespace MicrogridEngine;

public sealed partial record Schedule
{
    /// <summary>
    /// Reads the schedule in a result file. Other fields are ignored, and reactive power that is left out is 0.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read, or holds no schedule.</exception>
    public static Schedule Load(string path) => ScheduleFile.Load(path, out _);
}
