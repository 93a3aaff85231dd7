using System.Text.Json.Nodes;

namespace MicrogridEngine.Python;

/// <summary>Chooses sizes.</summary>
public static class Designing
{
    /// <summary>Replies with the result's file, the sized case, and each schedule as a result file.</summary>
    public static Job Size(MicrogridCase site, Message request, Callback python) =>
        new(job =>
        {
            SizingOptions usual = new();
            job.Total = 100;
            SizingResult result = Sizing.Run(
                site,
                new()
                {
                    Start = request.Time("start"),
                    Days = request["days"]?.GetDouble(),
                    Controller = request.Text("controller"),
                    CostAgainstSize = request.Flag("cost_against_size"),
                    Gap = request["gap"]?.GetDouble() ?? usual.Gap,
                    TimeLimitSeconds = request["time_limit"]?.GetDouble() ?? usual.TimeLimitSeconds,
                    Threads = request["threads"]?.GetInt32(),
                },
                percent => job.Done = percent,
                job.Cancellation
            );
            return Message.Of(_ =>
                new()
                {
                    ["file"] = result.Describe(),
                    ["case"] = result.SizedCase is { } sized ? JsonNode.Parse(Cases.Describe(sized)) : null,
                    ["dispatch"] = result.Dispatch?.ToJson(),
                    ["baseline_dispatch"] = result.BaselineDispatch?.ToJson(),
                }
            );
        });
}
