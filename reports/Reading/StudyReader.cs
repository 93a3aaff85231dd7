using System.Text.Json;

namespace MicrogridEngine.Reports;

/// <summary>
/// Reads the result of <c>assess</c>, <c>size</c> or <c>outage</c> for its report. The first holds the others.
/// </summary>
internal static class StudyReader
{
    /// <summary>The report of a study, or null if the file is of something else.</summary>
    public static Outcome? Read(JsonElement json)
    {
        Stored file = new(json),
            sizing = file["sizes"].IsObject ? file : file["sizing"],
            outage = file["hours_survived"].Entries.Length > 0 ? file : file["outage"];
        bool hasBill = file["after"].IsObject;
        if (!hasBill && !sizing.IsObject && !outage.IsObject)
        {
            return null;
        }

        Dictionary<string, double[]> totals = ResultReader.ReadTotals(json);
        Timeline timeline = hasBill
            ? Timeline.Checked(file["start"].Text, file["step_minutes"].Number, file["after"]["grid_kw"].Entries.Length)
            : new(null, 1, 0);
        if (totals.Values.Any(values => values.Length != timeline.Steps))
        {
            throw new FieldException("totals", "must have an entry per step");
        }

        Amounts amounts = new(
            file["currency"].Text,
            new[] { file["before"]["total"], file["after"]["total"], sizing["yearly_cost"] }
                .Select(money => Math.Abs(money.Number))
                .Aggregate(double.MaxNumber)
        );
        InvestmentAnswer? investment = sizing.IsObject ? new(sizing, amounts) : null;
        Ledger? ledger = hasBill ? new(file, timeline) : null;
        Answer?[] answers =
        [
            investment?.Advice(),
            ledger is null ? null : new BillAnswer(ledger, amounts).Give(followsAdvice: investment is not null),
            ledger is { Compares: true } ? EarningsAnswer.Of(ledger, amounts) : null,
            ledger is null ? null : PeaksAnswer.Of(ledger),
            investment?.Returns(),
            outage.IsObject ? SurvivalAnswer.Of(outage) : null,
        ];
        return new()
        {
            Kind =
                hasBill ? "Energy assessment"
                : sizing.IsObject ? "Sizing"
                : "Outages",
            Name = file["name"].Text is { Length: > 0 } name ? name : null,
            Timeline = timeline,
            FirstView = ledger is null ? null : WeekAround(PeaksAnswer.PeakStep(ledger) ?? 0, timeline),
            Answers = [.. answers.OfType<Answer>()],
            Status = Headlines.Label(file["status"].Text) + (hasBill || sizing.IsObject ? ", with hindsight" : ""),
            Figures = SummaryJson.Numbers(json),
            Costs = new Dictionary<string, double>(),
            Totals = totals,
            Tables = [],
            Warnings = SummaryJson.Warnings(json),
        };
    }

    /// <summary>A year is a blur, and a week shows how the site runs.</summary>
    private static (int From, int To) WeekAround(int step, Timeline timeline)
    {
        int week = (int)Math.Min(timeline.Steps, Math.Max(7, 7 * TimeSpan.MinutesPerDay / timeline.StepMinutes)),
            from = Math.Clamp(step - (week / 2), 0, timeline.Steps - week);
        return (from, from + week);
    }
}
