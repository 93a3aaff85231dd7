namespace MicrogridEngine.Model;

/// <summary>Where the surplus of net metering goes at a month's end.</summary>
internal static class Rollover
{
    private const int HalfHoursPerWeek = 7 * 48;

    /// <summary>
    /// The period that takes over another's surplus when a month ends, or null if it lapses. A period keeps its own
    /// while it lasts. When its season ends, the surplus goes to the period that then has most of its hours.
    /// </summary>
    public static int? HeirOf(this Tariff tariff, int period, int month)
    {
        if (!tariff.IsNetMetered || (month % 12) + 1 == tariff.SettlementMonth)
        {
            return null;
        }

        // A period that follows a series or a list has no calendar to tell its seasons by.
        if (tariff.Energy.Length == 1 || tariff.Energy.Skip(1).Any(each => each.Calendar is null))
        {
            return period;
        }

        IEnumerable<int> week = Enumerable.Range(0, HalfHoursPerWeek);
        return week.Any(time => PeriodAt(month + 1, time) == period)
            ? period
            : week.Where(time => PeriodAt(month, time) == period)
                .CountBy(time => PeriodAt(month + 1, time))
                .DefaultIfEmpty(new(period, 0))
                .MaxBy(heir => heir.Value)
                .Key;

        int PeriodAt(int inMonth, int halfHour)
        {
            // Any year will do, since a table knows only the month, the day of the week and the time.
            DateTime local = new DateTime(1900, (inMonth % 12) + 1, 8);
            local = local.AddDays(-(int)local.DayOfWeek).AddMinutes((30 * halfHour) + 15);
            int found = tariff.Energy.Length - 1;
            while (found > 0 && tariff.Energy[found].Calendar!.At(local) == 0)
            {
                found--;
            }

            return found;
        }
    }
}
