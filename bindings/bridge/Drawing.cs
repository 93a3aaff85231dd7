using MicrogridEngine.Reports;

namespace MicrogridEngine.Python;

/// <summary>The report of a result file or of a run's folder.</summary>
public static class Drawing
{
    /// <summary>The report's charts, for matplotlib to draw.</summary>
    public static Message Describe(string path)
    {
        Outcome outcome = Directory.Exists(path) ? RunReader.Read(path) : JsonInput.Load(path, ResultReader.Read);
        return Message.Of(reply => reply.Objects("charts", Charts.Of(outcome), chart =>
        {
            reply.Json.WriteString("title", chart.Title);
            reply.Json.WriteString("unit", chart.Unit);
            reply.Objects("traces", chart.Traces, trace =>
            {
                reply.Json.WriteString("label", trace.Label);
                reply.Json.WriteString("style", trace.Style.ToString());
                reply.Json.WriteString("colour", trace.Colour);
                reply.Array("values", trace.Values);
            });
        }));
    }

    public static void SavePage(string path, string title, string page) => Report.Load(path, title).SaveHtml(page);
}
