using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Studies;

namespace MicrogridEngine;

public sealed partial record Bill
{
    /// <summary>
    /// Bills a case's loads less its renewables, with every other device idle, or the grid power that the options give.
    /// </summary>
    /// <exception cref="InputException">The case is not valid, has no market, or its data end too soon.</exception>
    public static Bill Of(MicrogridCase site, BillOptions? options = null) => BillStudy.Run(site, options ?? new());

    /// <summary>The bill as JSON.</summary>
    public string ToJson() => JsonOutput.ToText(ToJsonObject());

    /// <summary>Writes the bill as JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => JsonOutput.Save(path, writer => ToJsonObject().WriteTo(writer));

    internal JsonObject ToJsonObject() =>
        new()
        {
            ["format"] = 1,
            ["total"] = Total,
            ["months"] = Months.ToJsonArray(month => new JsonObject
            {
                ["month"] = month.Month,
                ["energy"] = month.Energy,
                ["demand"] = month.Demand,
                ["fixed"] = month.Fixed,
                ["minimum"] = month.Minimum,
                ["total"] = month.Total,
                ["import_kwh"] = month.ImportKwh,
                ["export_kwh"] = month.ExportKwh,
                ["surplus_kwh"] = month.SurplusKwh,
                ["peak_kw"] = month.PeakKw,
                ["share"] = month.Share,
                ["demand_charges"] = month.Peaks.ToJsonArray(peak => new JsonObject
                {
                    ["charge"] = peak.Charge,
                    ["peak_kw"] = peak.Kw,
                    ["billed_kw"] = peak.BilledKw,
                    ["cost"] = peak.Cost,
                }),
            }),
            ["warnings"] = Warnings.ToJsonArray(),
        };
}
