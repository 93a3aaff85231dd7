using System.Globalization;

namespace MicrogridEngine.Reports;

/// <summary>The costs in the file of an assessment, and the period that they are for.</summary>
internal sealed class Ledger
{
    public const int MostMonths = 120;

    public Ledger(Stored study, Timeline timeline)
    {
        (Study, Timeline) = (study, timeline);
        Side before = Read("Before", study["before"]),
            after = Read("After", study["after"]);
        bool compares = study["devices"].Entries.Length > 0 && before.Months.Length == after.Months.Length;
        Sides = compares && before.Costs.IsObject ? [before, after] : [after];

        static Side Read(string label, Stored costs) =>
            new(label, costs, [.. costs["months"].Entries.Take(MostMonths)]);
    }

    public Stored Study { get; }

    public Timeline Timeline { get; }

    /// <summary>The site before, if there is anything to compare, and after.</summary>
    public Side[] Sides { get; }

    public bool Compares => Sides.Length > 1;

    public int MonthCount => Sides[^1].Months.Length;

    /// <summary>The names of what was added, as HTML.</summary>
    public string Added => Html.Listed([.. Study["devices"].Entries.Select(device => Html.Text(device["name"].Text))]);

    public string Period =>
        (Timeline.Steps * Timeline.StepMinutes / TimeSpan.MinutesPerDay) switch
        {
            >= 364 and <= 367 => "a year",
            <= 2 => $"in {Timeline.Duration(Timeline.Steps)}",
            var days => $"in {Amounts.Size(days)} days",
        };

    /// <summary>By how much a line is lower after than before.</summary>
    public double Fall(string line) => Sides[0].Costs[line].Number - Sides[^1].Costs[line].Number;

    public string MonthName(int index, string format) =>
        DateOnly.TryParseExact(Sides[^1].Months[index]["month"].Text + "-01", "O", out DateOnly first)
            ? first.ToString(format, CultureInfo.InvariantCulture)
            : "All";

    /// <summary>Begins a chart with a unit of width for each month.</summary>
    public Sketch ByMonth(string title, Func<Stored, double[]> extent)
    {
        Sketch sketch = new(title, 0, MonthCount, Sides.SelectMany(side => side.Months).SelectMany(extent).Append(0));
        sketch.Labels(
            Enumerable
                .Range(0, MonthCount)
                .Select(month => (month + 0.5, MonthName(month, MonthCount > 13 ? "M/yy" : "MMM")))
        );
        return sketch;
    }

    /// <summary>The place of a side's bar in such a chart.</summary>
    public (double From, double To) BarOf(int month, int side) =>
        (month + 0.1 + (0.8 * side / Sides.Length), month + 0.1 + (0.8 * (side + 1) / Sides.Length));

    internal sealed record Side(string Label, Stored Costs, Stored[] Months);
}
