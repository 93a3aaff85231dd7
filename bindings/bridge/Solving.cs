using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Python;

/// <summary>Solves and checks one horizon.</summary>
public static class Solving
{
    public static string Version => typeof(Engine).Assembly.GetName().Version!.ToString(3);

    public static Message Info() =>
        Message.Of(_ =>
            new()
            {
                ["version"] = Version,
                ["methods"] = Engine.Methods.ToJsonArray(),
                ["solvers"] = Engine.Solvers.ToJsonObject(description => description),
                ["accelerators"] = Engine.Accelerators.ToJsonObject(description => description),
                ["examples"] = BundledExamples.Names.ToJsonArray(),
            }
        );

    /// <summary>Replies with the result file, its lists as arrays. The job keeps the result, for its prices.</summary>
    public static Job Solve(MicrogridCase site, Message request, Callback python) =>
        new(job =>
        {
            job.Solved = Engine.Solve(
                site,
                Options.Solve(request, python) with
                {
                    DefersPrices = true,
                },
                job.Cancellation
            );
            return Reply(job.Solved);
        });

    /// <summary>Replies with the same file, and the prices that its solve was not asked for.</summary>
    public static Job Price(SolveResult result) => new(job => Reply(result.WithDeferredPrices(job.Cancellation)));

    public static void Export(MicrogridCase site, string path, Message request) =>
        Engine.Export(site, path, request.Time("start"));

    public static Message Check(MicrogridCase site, Message request)
    {
        (Schedule? schedule, Timestamp? solvedFrom) =
            request.Text("schedule_file") is { } path ? JsonInput.Load(path, ScheduleFile.Read)
            : request.Text("schedule") is { } json ? JsonInput.Parse(json, ScheduleFile.Read)
            : default;
        Timestamp? start = request.Time("start") ?? solvedFrom;
        CaseTimeline timeline = new(site, start);
        timeline.Require(site.HorizonSteps);
        CheckReport? report = schedule is null ? null : Engine.Check(site, schedule, start);
        if (request.Flag("ac") && site.Network is not null && report is { Violations.IsEmpty: true })
        {
            report = report with { Violations = PowerFlow.OfSchedule(site, schedule!, start).Violations };
        }

        return Message.Of(_ =>
            new()
            {
                ["warnings"] = timeline.Warnings(site.HorizonSteps).ToJsonArray(),
                ["objective"] = JsonOutput.NumberOrNull(report?.Objective),
                ["costs"] = report?.Costs.ToJsonObject(cost => JsonOutput.NumberOrNull(cost)) ?? [],
                ["violations"] = (report?.Violations ?? []).ToJsonArray(ResultOverview.ToJson),
            }
        );
    }

    /// <summary>Reads a result file as the engine reads JSON, in any encoding.</summary>
    public static Message Load(string path) => JsonInput.Load(path, json =>
        {
            JsonInput.RequireFormat(json, ResultFile.Format);
            return new Message(JsonObject.Create(json)!.ToJsonString());
        });

    private static Message Reply(SolveResult result) =>
        Message.Written(
            (json, numbers) =>
                result.Write(
                    json,
                    _ => Write(json, "convergence", Convergence(result.Root, numbers)),
                    (_, name, values) => Write(json, name, numbers.Add(values))
                )
        );

    private static JsonObject Convergence(RootSummary? root, NumberBlock numbers) =>
        new()
        {
            ["value"] = numbers.Add(root is null ? [] : root.MasterValues.AsSpan()),
            ["bound"] = numbers.Add(root is null ? [] : root.Bounds.AsSpan()),
        };

    private static void Write(Utf8JsonWriter json, string name, JsonNode value)
    {
        json.WritePropertyName(name);
        value.WriteTo(json);
    }
}
