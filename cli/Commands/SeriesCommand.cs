using System.CommandLine;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Cli.Commands;

internal sealed class SeriesCommand : Subcommand
{
    private readonly Argument<string> file = new("FILE")
    {
        Description = "A series file: CSV, gzipped CSV, xlsx, Parquet, NEM12 or EPW",
    };
    private readonly Option<string> column = new("--column")
    {
        HelpName = "NAME",
        Description = "The one column to show",
    };
    private readonly Option<bool> json = new("--json") { Description = "Print JSON, for the column or else the first" };
    private readonly Option<int?> block = new("--block")
    {
        HelpName = "N",
        Description = "Which of several tables in the file to read, from 1",
    };
    private readonly Option<string> timeZone = new("--time-zone")
    {
        HelpName = "ZONE",
        Description = "The IANA name of the zone for times without an offset",
    };
    private readonly Option<string> timeColumn = new("--time-column")
    {
        HelpName = "NAME",
        Description = "The column that holds the time",
    };
    private readonly Option<bool?> dayFirst = new("--day-first")
    {
        HelpName = "true|false",
        Description = "Whether 01/02/2024 is the first of February",
    };
    private readonly Option<string> decimalMark = new("--decimal")
    {
        HelpName = "MARK",
        Description = "The decimal mark: . or ,",
    };

    public SeriesCommand()
        : base("series", "Show how a series file is read")
    {
        Add(file);
        this.AddOptions(column, json, block, timeZone, timeColumn, dayFirst, decimalMark);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        SeriesSummary summary = new SeriesFile(parsed.GetRequiredValue(file))
        {
            Block = parsed.GetValue(block),
            TimeZone = parsed.GetValue(timeZone),
            TimeColumn = parsed.GetValue(timeColumn),
            DayFirst = parsed.GetValue(dayFirst),
            DecimalMark = parsed.GetValue(decimalMark),
        }.Describe(parsed.GetValue(column));
        terminal.Warn(summary.Warnings);
        if (parsed.GetValue(json))
        {
            terminal.Output.Write(JsonOutput.ToText(ToJson(summary, summary.Columns[0])));
            return ExitCode.Success;
        }

        terminal.Print(
            $"{Wording.Count(summary.Rows, "row")} of "
                + $"{Wording.Number(summary.StepMinutes)} minutes from {summary.First}."
        );
        terminal.Print(summary.Notes);
        terminal.PrintTable(
            ["Column", "Sum", "Missing", "Read as"],
            summary.Columns.Select(shown =>
                new[] { shown.Name, Wording.Number(shown.Sum, digits: 12), $"{shown.Missing}", ReadAs(shown) }
            )
        );
        return ExitCode.Success;
    }

    private static string ReadAs(ColumnSummary column) =>
        column.Unit is null
            ? "written"
            : $"{column.Unit}: {KindOf(column)}, scale {Wording.Number(column.Conversion.Scale)}";

    private static string KindOf(ColumnSummary column) =>
        column.Conversion.Kind switch
        {
            SeriesKind.Energy => "energy",
            SeriesKind.Total => "total",
            _ => "mean",
        };

    private static JsonObject ToJson(SeriesSummary summary, ColumnSummary column) =>
        new()
        {
            ["format"] = 1,
            ["column"] = column.Name,
            ["rows"] = summary.Rows,
            ["first"] = summary.First.ToString(),
            ["step_minutes"] = summary.StepMinutes,
            ["sum"] = JsonOutput.NumberOrNull(column.Sum),
            ["missing"] = column.Missing,
            ["unit"] = column.Unit,
            ["kind"] = KindOf(column),
            ["scale"] = column.Conversion.Scale,
        };
}
