using static MicrogridEngine.Reports.Amounts;
using static MicrogridEngine.Reports.Html;

namespace MicrogridEngine.Reports;

/// <summary>What should be built, and does it pay? The real controller's figures lead, where there are any.</summary>
/// <param name="sizing">The result of <c>size</c>.</param>
/// <param name="amounts">Writes its money.</param>
internal sealed class InvestmentAnswer(Stored sizing, Amounts amounts)
{
    private const int MostDevices = 24;

    private readonly Stored appraisal = sizing["closed_loop"].IsObject ? sizing["closed_loop"] : sizing["hindsight"];

    private (string Name, Stored Size)[] Built =>
        [.. sizing["sizes"].Fields.Where(device => device.Value["kw"].Number > 0).Take(MostDevices)];

    /// <summary>The sentence that says what to build.</summary>
    public Answer Advice() =>
        new(
            !appraisal.IsObject ? ""
                : Built.Length == 0
                    ? "At these prices, <b>nothing pays for itself</b>, so the best design builds nothing."
                : $"The cheapest design has {Listed([.. Built.Select(Described)])}.",
            [],
            ""
        );

    public Answer Returns()
    {
        (double npv, double payback, double capital) = (
            appraisal["npv"].Number,
            appraisal["payback_years"].Number,
            appraisal["capital_cost"].Number
        );
        bool invests = Built.Length > 0 && appraisal["cash_flow"].Entries.Length > 0;
        string years = Size(sizing["finance"]["years"].Number),
            repaid = payback >= 0 ? $"pays for itself in <b>{Size(payback)} years</b>" : "is not paid back",
            outlay = capital > 0 ? $"It costs {amounts.Money(capital)} to build, and {repaid}. " : "";
        Tile[] tiles =
        [
            new("Cost to build", amounts.Money(capital), "after any incentives"),
            new("Payback", $"{(payback >= 0 ? Size(payback) : $"Over {years}")} years", "not discounted"),
            new("Rate of return", Percent(appraisal["irr"].Number, 1), "a year (IRR)"),
        ];
        return !invests
            ? new(
                "",
                appraisal.IsObject ? [new("Yearly cost", amounts.Money(appraisal["yearly_cost"].Number))] : [],
                CostAgainstSize()
            )
            : new(
                $"{outlay}Over {years} years its net present value is <b>{amounts.Money(npv)}</b>.",
                [
                    new("Net present value", amounts.Money(npv), $"over {years} years", IsAlarming: npv < 0),
                    .. capital > 0 ? tiles : [],
                ],
                CashFlow() + CostAgainstSize()
            );
    }

    /// <summary>A device by its size, such as "120 kW of roof".</summary>
    private static string Described((string Name, Stored Size) device)
    {
        string kwh = device.Size["kwh"].Number is >= 0 and var size ? $" / {Size(size)}&nbsp;kWh" : "";
        return $"<b>{Size(device.Size["kw"].Number)}&nbsp;kW{kwh} of {Text(device.Name)}</b>";
    }

    private string CashFlow()
    {
        double[] net = [.. appraisal["cash_flow"].Entries.Take(101).Select(year => year["net"].Number)],
            sums = [.. net.Select((_, year) => net[..(year + 1)].Sum())];
        Sketch sketch = new(amounts.Titled("Gain in each year"), -0.5, net.Length - 0.5, [0, .. net, .. sums]);
        foreach ((int year, double gain) in net.Index())
        {
            string colour = gain < 0 ? Palette.Generators[0] : Palette.Renewables[0];
            sketch.Bar((year - 0.4, year + 0.4), (0, gain), colour, $"Year {year}: {amounts.Money(gain)}");
        }

        sketch.Line(sums.Select((sum, year) => ((double)year, sum)), Palette.Ink);
        sketch.Key("Gained", Palette.Renewables[0]);
        sketch.Key("Spent", Palette.Generators[0]);
        sketch.Key("Running total", Palette.Ink);
        sketch.Labels(Sketch.RoundNumbers(0, Math.Max(5, net.Length - 1)).Select(year => (year, Sketch.Short(year))));

        (string Heading, Stored Figures)[] columns =
        [
            .. new[] { ("Real control", sizing["closed_loop"]), ("Hindsight", sizing["hindsight"]) }.Where(column =>
                column.Item2.IsObject
            ),
        ];
        Stored finance = sizing["finance"];
        return Section(
            "Cash flow",
            Beside(
                sketch.ToString(),
                Table(
                    ["", .. columns.Select(column => column.Heading)],
                    new[]
                    {
                        Line("Cost to build", "capital_cost", amounts.Money),
                        Line("Saving in year 1", "saving", amounts.Money),
                        Line("Payback, years", "payback_years", Size),
                        Line("Rate of return", "irr", rate => Percent(rate, 1)),
                        Line("Level yearly cost", "yearly_cost", amounts.Money),
                        Line("Level yearly cost before", "baseline_yearly_cost", amounts.Money),
                        Line("Cost per kWh used", "cost_per_kwh", amounts.Price),
                    },
                    Line("Net present value", "npv", amounts.Money)
                )
            ),
            Note(
                $"Later money is discounted at {Percent(finance["discount_rate"].Number, 1)} a year, and bills and "
                    + $"fuel rise by {Percent(finance["escalation"].Number, 1)} a year. The bars include upkeep, "
                    + "replacements, and in the last year the worth of the life that is left. They are not discounted."
            )
        );

        string[] Line(string label, string field, Func<double, string> write) =>
            [label, .. columns.Select(column => write(column.Figures[field].Number))];
    }

    private string CostAgainstSize()
    {
        IGrouping<string, Stored>[] devices =
        [
            .. sizing["cost_against_size"]
                .Entries.Where(point => double.IsFinite(point["size"].Number + point["yearly_cost"].Number))
                .GroupBy(point => point["device"].Text)
                .Where(points => points.Count() > 1)
                .Take(MostDevices),
        ];
        double[] costs = [.. devices.SelectMany(points => points, (_, point) => point["yearly_cost"].Number)];
        return devices.Length == 0
            ? ""
            : Section(
                "Cost against size",
                Beside(devices.Select(Curve)),
                Note(
                    "Each point holds one device at a size and chooses the others again. The cost includes building, "
                        + "spread over the years, and is found with hindsight. Where a curve is flat, the size "
                        + "matters little."
                )
            );

        string Curve(IGrouping<string, Stored> device)
        {
            (double Size, double Cost)[] points =
            [
                .. device.Select(point => (point["size"].Number, point["yearly_cost"].Number)).Order(),
            ];
            string unit = device.First()["unit"].Text == "kWh" ? "kWh" : "kW";
            double chosen = sizing["sizes"][device.Key][unit.ToLowerInvariant()].Number;
            Sketch sketch = new(
                amounts.Titled($"Yearly cost by {unit} of {Text(device.Key)}"),
                points[0].Size,
                points[^1].Size,
                costs
            );
            sketch.Line(points, Palette.Grid);
            foreach ((double size, double cost) in points)
            {
                bool isChosen = Math.Abs(size - chosen) <= 1e-6 * points[^1].Size;
                string tip = $"{Size(size)} {unit}: {amounts.Money(cost)}";
                sketch.Dot(size, cost, isChosen ? Palette.Renewables[0] : Palette.Grid, tip, isChosen ? 6 : 3);
            }

            sketch.Key($"Chosen: {Size(chosen)} {unit}", Palette.Renewables[0]);
            sketch.Labels(
                Sketch.RoundNumbers(points[0].Size, points[^1].Size).Select(size => (size, Sketch.Short(size)))
            );
            return sketch.ToString();
        }
    }
}
