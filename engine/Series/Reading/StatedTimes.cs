using System.Text.RegularExpressions;
using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>
/// The clock that a file says all its times are on: one with a fixed offset from UTC, or that of a zone.
/// </summary>
internal sealed record StatedClock(TimeSpan? Offset, ClockZone? Zone = null)
{
    public override string ToString() => Zone?.Id ?? $"UTC{Wording.Offset(Offset ?? default)}";
}

/// <summary>Finds what a file says of its own times, in the heading over them or in the notes above it.</summary>
internal static partial class StatedTimes
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>
    /// The abbreviations that name only one zone. EST and PST are not among them, since people write those in summer
    /// too.
    /// </summary>
    private static readonly (string Letters, string Zone)[] Abbreviations =
    [
        (" cet cest mez mesz ", "CET"),
        (" eet eest ", "EET"),
        (" bst ", "Europe/London"),
        (" jst ", "Asia/Tokyo"),
        (" aedt ", "Australia/Sydney"),
        (" aest ", "Australia/Brisbane"),
        (" ept ", "America/New_York"),
        (" cpt ", "America/Chicago"),
        (" ppt ", "America/Los_Angeles"),
    ];

    /// <summary>The time of Australia's electricity market, which ignores summer time.</summary>
    public static StatedClock AustralianMarket { get; } = new(TimeSpan.FromHours(10));

    public static StatedClock? Clock(SeriesLayout layout)
    {
        Preamble notes = layout.Preamble;
        string ofColumn = $"{layout.Header[layout.Time.Leading]} in ";
        bool isLocal = ColumnName.HasWord(layout.TimeHeading, " local ");
        return (isLocal ? null : In(layout.TimeHeading))
            ?? First(
                notes.Lines.Select(line =>
                    $" {line}".Split($" {ofColumn}", 2) is [_, var rest] ? rest.Split(' ')[0] : ""
                ),
                In
            )
            ?? (isLocal ? null : InNotes(notes))
            ?? (IsAustralianMarket(layout) ? AustralianMarket : null);
    }

    /// <summary>
    /// Whether each time is the end of its interval. The load curves of Enedis and the prices of AEMO are always so.
    /// </summary>
    public static bool AreEnds(SeriesLayout layout) =>
        !(layout.Time.TryRead(layout.FirstRow, out WrittenTime first) && first.IsRange)
        && (
            ColumnName.MeansEnd(layout.TimeHeading)
            || IsAustralianMarket(layout)
            || (!ColumnName.MeansStart(layout.TimeHeading) && layout.Preamble.Lines.Any(EndNote().IsMatch))
            || (
                ColumnName.Is(layout.TimeHeading, " horodate ")
                && layout.Preamble.Lines.Any(line =>
                    line.Contains("Courbe de charge", StringComparison.OrdinalIgnoreCase)
                )
            )
        );

    /// <summary>A fixed offset that a cell gives as a number of hours, or of other parts of an hour.</summary>
    public static StatedClock? InHours(string cell, double perHour = 1) =>
        NumberText.TryParse(cell, out double number, out _)
        && Math.Abs(number / perHour) <= 14
        && double.IsInteger(number / perHour * 4)
            ? new(TimeSpan.FromHours(number / perHour))
            : null;

    private static bool IsAustralianMarket(SeriesLayout layout) =>
        layout.Time.Clock < 0
        && layout.TimeHeading == "SETTLEMENTDATE"
        && layout.Header.Cells.Any(name => name is "RRP" or "TOTALDEMAND");

    private static StatedClock? InNotes(Preamble notes) =>
        First(notes.At(" utcoffsetseconds "), cell => InHours(cell, TimeSpan.SecondsPerHour))
        ?? First(notes.At(" timezone utcoffset zeitzone "), cell => InHours(cell) ?? In(cell))
        ?? First(notes.Lines.Select(line => ZoneNote().Match(line).Groups["zone"].Value), In)
        ?? (notes.Rows is [{ Width: 7 } only] ? InStationLine(only) : null);

    /// <summary>The first line of a TMY3 file has no labels: a number, name, state, offset and position.</summary>
    private static StatedClock? InStationLine(KeptRow row) =>
        NumberText.IsNumber(row[0]) && row[2].Length == 2 && NumberText.IsNumber(row[4]) && NumberText.IsNumber(row[5])
            ? InHours(row.Cells[3])
            : null;

    private static StatedClock? First(IEnumerable<string> texts, Func<string, StatedClock?> read) =>
        texts.Select(read).FirstOrDefault(clock => clock is not null);

    /// <summary>The clock in a text such as time(UTC), Time (GMT+1), MTU (CET/CEST) or Europe/Berlin.</summary>
    private static StatedClock? In(string text)
    {
        string? name = IanaName().Match(text) is { Success: true } iana
            ? iana.Value
            : Array.Find(Abbreviations, entry => ColumnName.HasWord(text, entry.Letters)).Zone;
        if (name is not null)
        {
            return ClockZone.Named(name) is { } zone ? new(null, zone) : null;
        }

        if (!ColumnName.HasWord(text, " utc gmt "))
        {
            return null;
        }

        int letters = Math.Max(
            text.IndexOf("UTC", StringComparison.OrdinalIgnoreCase),
            text.IndexOf("GMT", StringComparison.OrdinalIgnoreCase)
        );
        TextScanner rest = new(text.AsSpan(letters + 3).TrimStart());
        return new(TimeText.TryScanOffset(ref rest, out TimeSpan offset) ? offset : TimeSpan.Zero);
    }

    [GeneratedRegex(@"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)(?:/[\w+-]+){1,2}")]
    private static partial Regex IanaName();

    /// <summary>
    /// Matches "Time zone: UTC", "All times are in CET" and "Dates: 2023 through 2024 in UTC", but not "Exported 12:00
    /// UTC".
    /// </summary>
    [GeneratedRegex(
        @"(?:\b(?:time ?zone|time ?stamps?|times?)(?:[\s:=(]+(?:are|is|given|shown|in)\b)*[\s:=(]+|"
            + @"^dates\b.*\bin )(?<zone>[^\s,;]+(?: ?[+-]\d[\d:]*)?)(?<![Zz]one:?)",
        AnyCase
    )]
    private static partial Regex ZoneNote();

    [GeneratedRegex(
        @"\b(?:times?|time ?stamps?|stamped)\b\D*\b(?:end of (?:\w+ ){0,2}(?:interval|period|hour)|"
            + @"(?:hour|period|interval)[ -]end(?:ing)?)\b(?!\W*\d)",
        AnyCase
    )]
    private static partial Regex EndNote();
}
