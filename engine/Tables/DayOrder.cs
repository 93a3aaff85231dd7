using MicrogridEngine.Common;

namespace MicrogridEngine.Tables;

/// <summary>Finds whether a file's dates put the day or the month first.</summary>
internal sealed class DayOrder
{
    private (long Least, long Most) asDayFirst = (long.MaxValue, 0),
        asMonthFirst = (long.MaxValue, 0);
    private bool isDotted;

    /// <summary>Whether the day comes first, if some date is valid in only one order.</summary>
    public bool? Proved { get; private set; }

    public static string Ambiguity(ReadOnlySpan<char> date) =>
        $"{Wording.Quoted(date)} may have its day or its month first, "
        + "and no other date shows which; set day_first to true or false";

    /// <summary>The order that a heading such as DD.MM.YYYY spells out.</summary>
    public static bool? SpeltOut(string heading)
    {
        string letters = ColumnName.Key(heading);
        return Has("DDMM") || Has("TTMM") || Has("JJMMAA") || Has("GGMM") ? true
            : Has("MMDD") && !Has("YYMMDD") ? false
            : null;

        bool Has(string pattern) =>
            letters.Replace("/", "").Replace(".", "").Replace("-", "").Contains(pattern, StringComparison.Ordinal);
    }

    public void Observe(WrittenTime time)
    {
        (long dayFirst, long monthFirst) = (time.Ticks(dayFirst: true), time.Ticks(dayFirst: false));
        Proved ??= dayFirst < 0 || monthFirst < 0 ? dayFirst >= 0 : null;
        isDotted |= time.SwapMark == '.';
        asDayFirst = (Math.Min(asDayFirst.Least, dayFirst), Math.Max(asDayFirst.Most, dayFirst));
        asMonthFirst = (Math.Min(asMonthFirst.Least, monthFirst), Math.Max(asMonthFirst.Most, monthFirst));
    }

    /// <summary>
    /// Whether the day comes first, or null if nothing tells. Dates written with points always have the day first.
    /// Where days run on, the order that spans less time is right.
    /// </summary>
    /// <param name="daysRunOn">
    /// Whether each day has several rows, so that the dates are neighbouring days and not a month apart.
    /// </param>
    public bool? Decide(bool daysRunOn)
    {
        long difference = asMonthFirst.Most - asMonthFirst.Least - (asDayFirst.Most - asDayFirst.Least);
        return Proved
            ?? (
                isDotted ? true
                : daysRunOn && difference != 0 ? difference > 0
                : null
            );
    }
}
