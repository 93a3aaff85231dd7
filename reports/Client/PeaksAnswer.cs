using System.Globalization;
using static MicrogridEngine.Reports.Amounts;
using static MicrogridEngine.Reports.Html;

namespace MicrogridEngine.Reports;

/// <summary>How far do the peaks of import fall?</summary>
internal static class PeaksAnswer
{
    /// <summary>The answer, or null for a site that imports nothing.</summary>
    public static Answer? Of(Ledger ledger)
    {
        double[][] kw = Array.ConvertAll(ledger.Sides, side => side.Costs["grid_kw"].Numbers);
        if (PeakStep(ledger) is not { } peak || kw[0].Length != kw[^1].Length || ledger.MonthCount == 0)
        {
            return null;
        }

        string[] colours = ledger.Compares ? [Palette.Loads, Palette.Storage[0]] : [Palette.Storage[0]],
            highest = Array.ConvertAll(kw, side => Size(Math.Max(0, side.Max()))),
            mean = Array.ConvertAll(ledger.Sides, side => Size(side.Months.Average(month => month["peak_kw"].Number)));
        Sketch months = ledger.ByMonth("Highest import of each month <small>kW</small>", month =>
            [month["peak_kw"].Number]
        );
        foreach ((int place, Ledger.Side side) in ledger.Sides.Index())
        {
            foreach ((int index, double peakKw) in side.Months.Select(month => month["peak_kw"].Number).Index())
            {
                string tip = $"{ledger.MonthName(index, "MMMM")}: {Size(peakKw)} kW";
                months.Bar(ledger.BarOf(index, place), (0, peakKw), colours[place], tip);
            }

            months.Key(ledger.Compares ? side.Label : "Import", colours[place]);
        }

        return new(
            "",
            [new("Monthly peak", string.Join(" → ", mean), "kW on average")],
            Section(
                "Peaks",
                Paragraph(
                    ledger.Compares
                        ? $"The highest import goes from {highest[0]} kW to {highest[1]} kW, and the mean of the "
                            + $"months' peaks from {mean[0]} kW to {mean[1]} kW."
                        : $"The highest import is {highest[0]} kW, and the mean of the months' peaks is {mean[0]} kW."
                ),
                Beside(months.ToString(), Day(ledger, kw, peak, colours))
            )
        );
    }

    /// <summary>The step of the highest import before, if there is any import.</summary>
    public static int? PeakStep(Ledger ledger) =>
        ledger.Sides[0].Costs["grid_kw"].Numbers is { Length: > 0 } kw && kw.Max() > 0
            ? Array.IndexOf(kw, kw.Max())
            : null;

    private static string Day(Ledger ledger, double[][] kw, int peak, string[] colours)
    {
        Timeline timeline = ledger.Timeline;
        double hours = timeline.StepMinutes / 60,
            clock = ((timeline.Start?.Clock.TimeOfDay.TotalHours ?? 0) + (peak * hours)) % 24;
        int steps = (int)Math.Clamp(Math.Round(24 / hours), 1, kw[0].Length),
            first = Math.Clamp(peak - (int)Math.Round(clock / hours), 0, kw[0].Length - steps);
        double from = clock - ((peak - first) * hours);
        string date = timeline.Start?.Clock.AddHours(peak * hours).ToString(", d MMMM", CultureInfo.InvariantCulture)
            ?? "";
        Sketch day = new(
            $"The day of the highest{date} <small>kW</small>",
            from,
            from + (steps * hours),
            kw.SelectMany(side => side[first..(first + steps)]).Append(0)
        );
        foreach ((int place, double[] side) in kw.Index())
        {
            // Each step is level, from its start to its end.
            IEnumerable<int> corners = Enumerable.Range(0, 2 * steps);
            day.Line(
                corners.Select(corner => (from + ((corner + 1) / 2 * hours), side[first + (corner / 2)])),
                colours[place],
                isShaded: true
            );
            day.Key(ledger.Compares ? ledger.Sides[place].Label : "Import", colours[place]);
        }

        day.Labels(Enumerable.Range(-4, 13).Select(quarter => (6.0 * quarter, $"{6 * ((quarter + 4) % 4):00}:00")));
        return day.ToString();
    }
}
