using System.CommandLine;
using System.Text.Json;

namespace MicrogridEngine.Cli.Commands;

internal sealed class SeriesCommand : Subcommand
{
    private readonly Argument<string> file =
        new("FILE") { Description = "A series file: CSV, gzipped CSV, xlsx, Parquet, NEM12 or EPW" };
    private readonly Option<string> column = new("--column") { HelpName = "NAME", Description = "The one column to show" };
    private readonly Option<bool> json = new("--json") { Description = "Print JSON, for the column or else the first" };
    private readonly Option<int?> block = new("--block") { HelpName = "N", Description = "Which of several tables in the file to read, from 1" };
    private readonly Option<string> timeZone = new("--time-zone") { HelpName = "ZONE", Description = "The IANA name of the zone for times without an offset" };
    private readonly Option<string> timeColumn = new("--time-column") { HelpName = "NAME", Description = "The column that holds the time" };
    private readonly Option<bool?> dayFirst = new("--day-first") { HelpName = "true|false", Description = "Whether 01/02/2024 is the first of February" };
    private readonly Option<string> decimalMark = new("--decimal") { HelpName = "MARK", Description = "The decimal mark: . or ," };

    public SeriesCommand()
        : base("series", "Show how a series file is read")
    {
        Add(file);
        foreach (Option option in (Option[])[column, json, block, timeZone, timeColumn, dayFirst, decimalMark])
        {
            Add(option);
        }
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
            terminal.Output.Write(JsonOutput.ToText(writer => Write(writer, summary)));
            return ExitCode.Success;
        }

        terminal.Print($"{Wording.Count(summary.Rows, "row")} of {Wording.Number(summary.StepMinutes)} minutes from {summary.First}.");
        foreach (string note in summary.Notes)
        {
            terminal.Print(note);
        }

        terminal.PrintTable(
            ["Column", "Sum", "Missing", "Read as"],
            summary.Columns.Select(shown =>
                new[] { shown.Name, Wording.Number(shown.Sum, digits: 12), $"{shown.Missing}", ReadAs(shown) }));
        return ExitCode.Success;
    }

    private static string ReadAs(ColumnSummary column) => column.Unit is null
        ? "written"
        : $"{column.Unit}: {KindOf(column)}, scale {Wording.Number(column.Conversion.Scale)}";

    private static string KindOf(ColumnSummary column) =>
        column.Conversion.Kind switch { SeriesKind.Energy => "energy", SeriesKind.Total => "total", _ => "mean" };

    private static void Write(Utf8JsonWriter writer, SeriesSummary summary)
    {
        writer.WriteStartObject();
        writer.WriteNumber("format", 1);
        writer.WriteString("column", summary.Columns[0].Name);
        writer.WriteNumber("rows", summary.Rows);
        writer.WriteString("first", summary.First.ToString());
        writer.WriteNumber("step_minutes", summary.StepMinutes);
        writer.WriteNumberOrNull("sum", summary.Columns[0].Sum);
        writer.WriteNumber("missing", summary.Columns[0].Missing);
        writer.WriteString("unit", summary.Columns[0].Unit);
        writer.WriteString("kind", KindOf(summary.Columns[0]));
        writer.WriteNumber("scale", summary.Columns[0].Conversion.Scale);
        writer.WriteEndObject();
    }
}
