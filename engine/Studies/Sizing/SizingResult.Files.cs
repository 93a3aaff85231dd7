using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Files;
using static MicrogridEngine.Common.JsonOutput;

namespace MicrogridEngine;

public sealed partial record SizingResult
{
    /// <summary>The version of the file's format.</summary>
    internal const int Format = 1;

    /// <summary>Writes the result as JSON, whole or not at all. The case and the schedules save themselves.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => JsonOutput.Save(path, writer => Describe().WriteTo(writer));

    /// <summary>The result as JSON.</summary>
    public string ToJson() => ToText(Describe());

    internal JsonObject Describe() =>
        new()
        {
            ["format"] = Format,
            ["status"] = ResultFile.StatusWord(Status),
            ["message"] = Message,
            ["yearly_cost"] = NumberOrNull(YearlyCost),
            ["bound"] = NumberOrNull(Bound),
            ["gap"] = NumberOrNull(Gap),
            ["seconds"] = Seconds,
            ["sizes"] = Sizes.ToJsonObject(Describe),
            ["baseline_sizes"] = BaselineSizes.ToJsonObject(Describe),
            ["warnings"] = Warnings.ToJsonArray(),
            ["finance"] = Numbers(
                ("discount_rate", Finance.DiscountRate),
                ("years", Finance.Years),
                ("escalation", Finance.Escalation),
                ("upkeep_escalation", Finance.UpkeepEscalation)
            ),
            ["hindsight"] = Describe(Hindsight),
            ["closed_loop"] = Describe(ClosedLoop),
            ["cost_against_size"] = CostAgainstSize.ToJsonArray(point => new JsonObject
            {
                ["device"] = point.Device,
                ["size"] = point.Size,
                ["unit"] = point.Unit,
                ["yearly_cost"] = NumberOrNull(point.YearlyCost),
            }),
        };

    private static JsonObject Describe(BuiltSize size) =>
        size.Kwh is null ? Numbers(("kw", size.Kw)) : Numbers(("kw", size.Kw), ("kwh", size.Kwh));

    private static JsonObject? Describe(Appraisal? appraisal)
    {
        JsonObject? json = appraisal is null ? null : Numbers(appraisal.Figures());
        json?["cash_flow"] = appraisal!.CashFlow.ToJsonArray(year =>
            Numbers(
                ("year", year.Year),
                ("capital", year.Capital),
                ("upkeep", year.Upkeep),
                ("saving", year.Saving),
                ("net", year.Net),
                ("discounted", year.Discounted)
            )
        );
        return json;
    }

    private static JsonObject Numbers(params (string Name, double? Value)[] figures) =>
        new(figures.Select(figure => KeyValuePair.Create(figure.Name, (JsonNode?)NumberOrNull(figure.Value))));
}
