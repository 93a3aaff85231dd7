using System.Globalization;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Model;

/// <summary>
/// When a device arrives, leaves, may start or must end: a date and time, or a time of day that the case's start puts
/// on a day.
/// </summary>
/// <param name="Time">The time. For a time of day, its date is the first of the calendar.</param>
/// <param name="IsTimeOfDay">Whether it has no date.</param>
internal sealed record ClockTime(Timestamp Time, bool IsTimeOfDay = false)
{
    /// <summary>Reads 18:00 or 6 PM, or gives null.</summary>
    public static ClockTime? TimeOfDay(ReadOnlySpan<char> text)
    {
        WrittenTime time = default;
        return TimeText.TryParseClock(text, ref time) && time is { IsRange: false, Offset: null }
            ? new(new(new DateTime(time.TimeOfDay % TimeSpan.TicksPerDay)), IsTimeOfDay: true)
            : null;
    }

    public static ClockTime Of(TimeOnly time) => new(new(new DateTime(time.Ticks)), IsTimeOfDay: true);

    public override string ToString() =>
        IsTimeOfDay ? Time.Clock.ToString("HH:mm:ss", CultureInfo.InvariantCulture) : Time.ToString();
}

/// <summary>
/// One end of a device's stay or window: a clock time if it has one, or else minutes from the case's start.
/// </summary>
internal readonly record struct Moment(string Field, double Minute, ClockTime? Clock);
