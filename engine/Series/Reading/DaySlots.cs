using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>Reads the header of a file that has a row per day and a column per interval.</summary>
internal static class DaySlots
{
    private const int FewestSlots = 4;

    /// <summary>
    /// The columns that are intervals, each with its time of day, or none if the header is of another kind.
    /// </summary>
    public static (int Column, long TimeOfDay)[] Of(KeptRow header)
    {
        List<(int Column, long TimeOfDay)> timed = [],
            numbered = [];
        for (int column = 0; column < header.Width; column++)
        {
            TextScanner label = new(header[column]);
            if (TimeText.TimeOfDayIn(header[column]) is { } timeOfDay)
            {
                timed.Add((column, timeOfDay));
            }

            label.TakeWord("h", "he", "hr", "hour", "hh", "p", "period", "q", "interval");
            label.Skip(" _");
            if (label.Digits(out int number) > 0 && label.Rest.IsEmpty)
            {
                numbered.Add((column, number));
            }
        }

        if (timed.Count >= FewestSlots)
        {
            // A day that runs from 00:15 to 00:00 is stamped at its intervals' ends.
            timed[^1] = timed[^1].TimeOfDay == 0 ? (timed[^1].Column, TimeSpan.TicksPerDay) : timed[^1];
            return [.. timed];
        }

        bool countsThroughDay =
            numbered.Count is 24 or 48 or 96
            && numbered[0].TimeOfDay <= 1
            && numbered.Index().All(slot => slot.Item.TimeOfDay == numbered[0].TimeOfDay + slot.Index);
        return countsThroughDay
            ? [.. numbered.Select((slot, index) => (slot.Column, index * TimeSpan.TicksPerDay / numbered.Count))]
            : [];
    }
}
