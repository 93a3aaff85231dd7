using static MicrogridEngine.Reports.Amounts;
using static MicrogridEngine.Reports.Html;

namespace MicrogridEngine.Reports;

/// <summary>What did the site pay before, and what does it pay now?</summary>
internal sealed class BillAnswer(Ledger ledger, Amounts amounts)
{
    private const double Faded = 0.4;

    /// <summary>The lines of a month, and then those that only the whole period has.</summary>
    private static readonly Line[] AllLines =
    [
        new("energy", "Energy", Palette.Storage[0]),
        new("demand", "Demand", Palette.Distinct[1]),
        new("fixed", "Fixed", Palette.Grid),
        new("minimum", "Minimum", Palette.Vehicles),
        new("generators", "Generators", Palette.Generators[0]),
        new("wear", "Battery wear"),
        new("other", "Other"),
    ];

    private readonly Line[] paid = Array.FindAll(AllLines, line =>
        ledger.Sides.Any(side => amounts.Cell(side.Costs[line.Field].Number) != amounts.Cell(0))
    );

    private Line[] Monthly => Array.FindAll(paid, line => line.Colour is not null);

    /// <param name="followsAdvice">Whether a sentence before its own has said what is added.</param>
    public Answer Give(bool followsAdvice)
    {
        (double was, double now, double saving) = (
            ledger.Sides[0].Costs["total"].Number,
            ledger.Sides[^1].Costs["total"].Number,
            ledger.Fall("total")
        );
        return !ledger.Compares
            ? new(
                $"The site's energy costs <b>{amounts.Money(now)}</b> {ledger.Period}.",
                [new("Cost of energy", amounts.Money(now), ledger.Period)],
                Overall() + MonthByMonth()
            )
            : new(
                $"{(followsAdvice ? "It" : $"Adding {ledger.Added}")} takes the cost of energy from "
                    + $"{amounts.Money(was)} to {amounts.Money(now)}, which {(saving < 0 ? "loses" : "saves")} "
                    + $"<b>{amounts.Money(Math.Abs(saving))} {ledger.Period}</b>.",
                [
                    new("Cost before", amounts.Money(was), ledger.Period),
                    new("Cost after", amounts.Money(now), ledger.Period),
                    new(
                        "Saving",
                        amounts.Money(saving),
                        was > 0 ? $"{Percent(saving / was)} of the cost" : "",
                        IsAlarming: saving < 0
                    ),
                ],
                Overall() + MonthByMonth()
            );
    }

    private string Overall()
    {
        string[] headings = ledger.Compares ? ["", "Before", "After", "Saving"] : ["", "Cost"];
        string money = Table(
                headings,
                paid.Select(line => Across(line.Label, side => side.Costs[line.Field].Number, amounts.Money)),
                Across("Total", side => side.Costs["total"].Number, amounts.Money)
            ),
            before = ledger.Compares ? $"Before is the same site in the same period, without {ledger.Added}." : "",
            other = paid.Any(line => line.Field == "other")
                ? "Other is the change in stored energy, with any price of carbon and any penalties."
                : "";
        string[] traded =
        [
            .. new[] { (Field: "import_kwh", Label: "Bought"), (Field: "export_kwh", Label: "Sold") }
                .Select(energy => (energy.Label, Kwh: ledger.Sides.Select(side => Sum(side, energy.Field)).ToArray()))
                .Where(energy => energy.Kwh.Max() >= 0.5)
                .Select(energy => $"{energy.Label}: {string.Join(" → ", energy.Kwh.Select(Size))}&nbsp;kWh."),
        ];
        return Section(
            ledger.Compares ? "The bill, before and after" : "The bill",
            Beside(Bars(), money + Note(string.Join("<br>", traded)) + Note($"{before} {other}"))
        );

        string[] Across(string label, Func<Ledger.Side, double> amount, Func<double, string> write) =>
            [
                label,
                .. ledger.Sides.Select(side => write(amount(side))),
                .. ledger.Compares ? [write(amount(ledger.Sides[0]) - amount(ledger.Sides[1]))] : (string[])[],
            ];
    }

    private static double Sum(Ledger.Side side, string field) => side.Months.Sum(month => month[field].Number);

    private string Bars()
    {
        Sketch sketch = ledger.ByMonth(
            amounts.Titled(ledger.Compares ? "Each month, before (pale) and after" : "Each month"),
            month =>
                [
                    Monthly.Sum(line => Math.Max(0, month[line.Field].Number)),
                    Monthly.Sum(line => Math.Min(0, month[line.Field].Number)),
                ]
        );
        foreach ((int place, Ledger.Side side) in ledger.Sides.Index())
        {
            foreach ((int index, Stored month) in side.Months.Index())
            {
                (double up, double down) = (0, 0);
                foreach ((string field, string label, string? colour) in Monthly)
                {
                    double cost = month[field].Number;
                    sketch.Bar(
                        ledger.BarOf(index, place),
                        cost < 0 ? (down, down += cost) : (up, up += cost),
                        colour!,
                        $"{ledger.MonthName(index, "MMMM")}, {label}: {amounts.Money(cost)}",
                        place < ledger.Sides.Length - 1 ? Faded : 1
                    );
                    sketch.Key(label, colour!);
                }
            }
        }

        return sketch.ToString();
    }

    private string MonthByMonth()
    {
        Line[] lines = Monthly.Length > 1 ? [.. Monthly, new("total", "Total")] : Monthly;
        if (ledger.MonthCount < 2 || lines.Length == 0)
        {
            return "";
        }

        string[] headings =
        [
            "",
            .. ledger.Sides.SelectMany(
                _ => lines,
                (side, line) => ledger.Compares ? $"{line.Label}<br>{side.Label.ToLowerInvariant()}" : line.Label
            ),
            .. ledger.Compares ? ["Saving"] : (string[])[],
        ];
        IEnumerable<string[]> months = Enumerable
            .Range(0, ledger.MonthCount)
            .Select(index =>
                Row(ledger.MonthName(index, "MMM yyyy"), (side, field) => side.Months[index][field].Number)
            );
        string[] leftOut = [.. paid.Except(lines).Select(line => line.Label.ToLowerInvariant())];
        return Section(
            amounts.Titled("Month by month"),
            Table(headings, months, Row("Total", Sum)),
            leftOut.Length > 0 ? Note($"The months do not include {Listed(leftOut)} costs.") : ""
        );

        string[] Row(string label, Func<Ledger.Side, string, double> cost) =>
            [
                label,
                .. from side in ledger.Sides
                from line in lines
                let cell = amounts.Cell(cost(side, line.Field))
                select line.Field == "total" ? $"<b>{cell}</b>" : cell,
                .. ledger.Compares
                    ? [amounts.Cell(cost(ledger.Sides[0], "total") - cost(ledger.Sides[1], "total"))]
                    : (string[])[],
            ];
    }

    private sealed record Line(string Field, string Label, string? Colour = null);
}
