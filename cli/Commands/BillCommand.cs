using System.CommandLine;
using System.Globalization;

namespace MicrogridEngine.Cli.Commands;

internal sealed class BillCommand : Subcommand
{
    private readonly Argument<string> name = CaseArgument();
    private readonly Argument<string?> result = new("RESULT")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "A result file whose schedule is to be billed [default: the loads less the renewables]",
    };
    private readonly Option<double?> days = new("--days")
    {
        HelpName = "D",
        Description = "The number of 24-hour days to bill [default: all that the series cover]",
    };
    private readonly Option<bool> json = new("--json") { Description = "Print the bill as JSON" };
    private readonly Option<string> output = OutOption("FILE", "Write the bill to this file, as JSON");
    private readonly CaseOptions caseOptions;

    public BillCommand()
        : base("bill", "Work out a site's electricity bill, by month and by line")
    {
        Add(name);
        Add(result);
        this.AddOptions(days, json, output);
        caseOptions = new(this);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        MicrogridCase site = caseOptions.Load(parsed, parsed.GetRequiredValue(name));
        Timestamp? solvedFrom = null;
        Schedule? schedule = parsed.GetValue(result) is { } file ? ScheduleFile.Load(file, out solvedFrom) : null;
        Bill bill = Bill.Of(
            site,
            new()
            {
                Start = caseOptions.Start(parsed) ?? solvedFrom,
                Days = parsed.GetValue(days),
                GridKw = schedule?.Grid.PKw,
            }
        );
        terminal.Warn(bill.Warnings);
        if (parsed.GetValue(output) is { } path)
        {
            bill.Save(path);
        }

        if (parsed.GetValue(json))
        {
            terminal.Output.Write(bill.ToJson());
        }
        else
        {
            terminal.PrintTable(
                ["Month", "Import kWh", "Export kWh", "Peak kW", "Energy", "Demand", "Fixed", "Minimum", "Total"],
                [.. bill.Months.Select(month => Row(month.Month ?? "", [month])), Row("Total", [.. bill.Months])]
            );
        }

        return ExitCode.Success;
    }

    private static string[] Row(string label, BillMonth[] months) =>
        [
            label,
            Figure(months.Sum(month => month.ImportKwh), 0),
            Figure(months.Sum(month => month.ExportKwh), 0),
            Figure(months.Max(month => month.PeakKw), 1),
            Figure(months.Sum(month => month.Energy), 2),
            Figure(months.Sum(month => month.Demand), 2),
            Figure(months.Sum(month => month.Fixed), 2),
            Figure(months.Sum(month => month.Minimum), 2),
            Figure(months.Sum(month => month.Total), 2),
        ];

    /// <summary>Adding 0 turns the -0 that rounding may leave into 0.</summary>
    private static string Figure(double value, int decimals) =>
        (Math.Round(value, decimals) + 0).ToString($"N{decimals}", CultureInfo.InvariantCulture);
}
