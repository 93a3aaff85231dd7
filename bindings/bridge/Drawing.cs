using System.Text.Json.Nodes;
using MicrogridEngine.Reports;

namespace MicrogridEngine.Python;

/// <summary>The report of a result file or of a run's folder.</summary>
public static class Drawing
{
    /// <summary>The report's charts, for matplotlib to draw.</summary>
    public static Message Describe(string path)
    {
        Outcome outcome = Directory.Exists(path) ? RunReader.Read(path) : JsonInput.Load(path, ResultReader.Read);
        return Message.Of(numbers =>
            new()
            {
                ["charts"] = Charts
                    .Of(outcome)
                    .ToJsonArray(chart => new JsonObject
                    {
                        ["title"] = chart.Title,
                        ["unit"] = chart.Unit,
                        ["traces"] = chart.Traces.ToJsonArray(trace => new JsonObject
                        {
                            ["label"] = trace.Label,
                            ["style"] = trace.Style.ToString(),
                            ["colour"] = trace.Colour,
                            ["values"] = numbers.Add(trace.Values),
                        }),
                    }),
            }
        );
    }

    public static void SavePage(string path, string title, string page) => Report.Load(path, title).SaveHtml(page);
}
