using System.Globalization;
using static MicrogridEngine.Reports.Amounts;
using static MicrogridEngine.Reports.Html;

namespace MicrogridEngine.Reports;

/// <summary>How long does the site last in an outage?</summary>
internal static class SurvivalAnswer
{
    /// <exception cref="FieldException">The file's hours are not those of a study.</exception>
    public static Answer Of(Stored study)
    {
        double[] hours = study["hours_survived"].Numbers;
        double most = study["hours"].Number;
        if (hours.Length == 0 || !(most > 0) || !Array.TrueForAll(hours, lasts => lasts >= 0 && lasts <= most))
        {
            throw new FieldException("hours_survived", "must be a list of numbers from 0 to hours");
        }

        Timeline timeline = Timeline.Checked(study["start"].Text, study["step_minutes"].Number, hours.Length);
        OutageResult result = new() { Hours = most, HoursSurvived = [.. hours] };
        double share = study["critical_share"].Number,
            litres = study["fuel_litres"].Number;
        string load = share < 1 ? $"{Percent(share)} of its load" : "its critical load",
            stores = study["from_full"].IsTrue ? "full" : "as normal operation leaves them",
            tank = litres >= 0 ? $", and the tank holds {Size(litres)} litres" : "";

        // A site that often fails at once is told by its mean, since most of its other figures are 0.
        bool isDependable = result.HoursReachedBy(0.9) > 0;
        return new(
            isDependable
                ? $"Without the grid, the site can carry {load} for at least "
                    + $"<b>{Hours(result.HoursReachedBy(0.9))}</b> in "
                    + (hours.Min() == result.HoursReachedBy(0.9) ? "every outage." : "9 outages of 10.")
                : $"Without the grid, the site cannot be relied on to carry {load}: "
                    + $"{Percent(hours.Count(lasts => lasts == 0) / (double)hours.Length)} of outages stop it at once.",
            [
                isDependable
                    ? new("Outage survived", Hours(result.HoursReachedBy(0.9)), "in 9 outages of 10")
                    : new("Outage survived", Hours(hours.Average()), "on average"),
            ],
            Section(
                "How long it lasts in an outage",
                Paragraph(
                    $"An outage was begun at each of {Number(hours.Length, 0)} times. The site lasts "
                        + $"{Lasting(hours.Min())} at worst, {Lasting(result.HoursReachedBy(0.5))} in half of them, "
                        + $"and {Lasting(hours.Max())} at best."
                ),
                Beside(Curve(result), ByMonth(hours, timeline)),
                Table(
                    ["Outage of", .. result.Milestones.Select(length => $"{Size(length)} h")],
                    [
                        ["Survived", .. result.Milestones.Select(length => Percent(result.ShareShown(length), 1))],
                    ]
                ),
                Note(
                    $"The site serves {load}. Any stores begin {stores}{tank}. Each time is the longest that any "
                        + "dispatch could reach, knowing the weather and the load to come, and with no device failing."
                )
            )
        );

        string Lasting(double lasts) => Hours(lasts) + (lasts >= most ? " or more" : "");

        static string Hours(double lasts) => Size(lasts) == "1" ? "1 hour" : $"{Size(lasts)} hours";
    }

    private static string Curve(OutageResult result)
    {
        double longest = Math.Min(result.Hours, Sketch.RoundNumbers(0, 1.05 * result.HoursSurvived.Max())[^1]);
        Sketch sketch = new("Outages survived <small>%, by their length</small>", 0, longest, [0, 100]);
        List<(double, double)> corners = [(0, 100)];
        double left = 100;
        foreach ((double hours, int count) in result.HoursSurvived.CountBy(hours => hours).OrderBy(pair => pair.Key))
        {
            corners.Add((hours, left));
            left -= hours < result.Hours ? 100.0 * count / result.HoursSurvived.Length : 0;
            corners.Add((hours, left));
        }

        sketch.Line([.. corners, (longest, left)], Palette.Storage[0], isShaded: true);
        double[] lengths = longest is >= 72 and <= 240
            ? [.. Enumerable.Range(0, 11).Select(day => 24.0 * day)]
            : Sketch.RoundNumbers(0, longest);
        sketch.Labels(lengths.Select(hours => (hours, $"{Sketch.Short(hours)} h")));
        return sketch.ToString();
    }

    private static string ByMonth(double[] hours, Timeline timeline)
    {
        (DateTime Month, double[] Hours)[] months = timeline.Start is not { } start
            ? []
            :
            [
                .. hours
                    .Select((lasts, step) => (Time: start.Clock.AddMinutes(step * timeline.StepMinutes), lasts))
                    .GroupBy(outage => outage.Time.Date.AddDays(1 - outage.Time.Day), outage => outage.lasts)
                    .Select(month => (month.Key, month.ToArray())),
            ];
        if (months.Length is < 2 or > Ledger.MostMonths || hours.Max() == 0)
        {
            return "";
        }

        Sketch sketch = new(
            "Hours survived <small>by the month of the outage</small>",
            0,
            months.Length,
            months.Select(month => month.Hours.Average()).Append(0)
        );
        foreach ((int index, (_, double[] own)) in months.Index())
        {
            (double mean, double worst) = (own.Average(), own.Min());
            sketch.Bar((index + 0.15, index + 0.85), (0, mean), Palette.Storage[3], $"{Size(mean)} hours");
            sketch.Bar((index + 0.15, index + 0.85), (0, worst), Palette.Storage[0], $"{Size(worst)} hours");
        }

        sketch.Key("At worst", Palette.Storage[0]);
        sketch.Key("On average", Palette.Storage[3]);
        sketch.Labels(
            months.Select((month, index) => (index + 0.5, month.Month.ToString("MMM", CultureInfo.InvariantCulture)))
        );
        return sketch.ToString();
    }
}
