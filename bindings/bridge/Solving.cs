namespace MicrogridEngine.Python;

/// <summary>Solves and checks one horizon.</summary>
public static class Solving
{
    public static string Version => typeof(Engine).Assembly.GetName().Version!.ToString(3);

    public static Message Info() => Message.Of(reply =>
    {
        reply.Json.WriteString("version", Version);
        reply.Texts("methods", Engine.Methods);
        reply.Texts("solvers", Engine.Solvers);
        reply.Texts("accelerators", Engine.Accelerators);
        reply.Texts("examples", BundledExamples.Names);
    });

    /// <summary>Replies with the result file, its lists as arrays.</summary>
    public static Job Solve(MicrogridCase site, Message request, Callback python) => new(job =>
    {
        SolveResult result = Engine.Solve(site, Options.Solve(request, python), job.Cancellation);
        return Message.OfValue(reply => result.Write(reply.Json, _ => WriteConvergence(reply, result.Root), (_, name, values) => reply.Array(name, values)));
    });

    public static Message Check(MicrogridCase site, Message request)
    {
        (Schedule? schedule, Timestamp? solvedFrom) = request.Text("schedule_file") is { } path ? JsonInput.Load(path, Schedule.Read)
            : request.Text("schedule") is { } json ? JsonInput.Parse(json, Schedule.Read)
            : default;
        Timestamp? start = request.Time("start") ?? solvedFrom;
        CaseTimeline timeline = new(site, start);
        timeline.Require(site.HorizonSteps);
        CheckReport? report = schedule is null ? null : Engine.Check(site, schedule, start);
        if (request.Flag("ac") && site.Network is not null && report is { Violations.IsEmpty: true })
        {
            report = report with { Violations = PowerFlow.OfSchedule(site, schedule!, start).Violations };
        }

        return Message.Of(reply =>
        {
            reply.Texts("warnings", timeline.Warnings(site.HorizonSteps));
            reply.Json.WriteNumberOrNull("objective", report?.Objective);
            reply.Figures("costs", report?.Costs.Select(cost => (cost.Key, (double?)cost.Value)) ?? []);
            reply.Json.WriteStartArray("violations");
            foreach (Violation violation in report?.Violations ?? [])
            {
                SolveResult.WriteViolation(reply.Json, violation);
            }

            reply.Json.WriteEndArray();
        });
    }

    /// <summary>Reads a result file as the engine reads JSON, in any encoding.</summary>
    public static Message Load(string path) => JsonInput.Load(path, json =>
    {
        JsonInput.RequireFormat(json, SolveResult.FileFormat);
        return new Message(System.Text.Json.Nodes.JsonObject.Create(json)!.ToJsonString());
    });

    private static void WriteConvergence(MessageWriter reply, RootSummary? root)
    {
        reply.Json.WriteStartObject("convergence");
        reply.Array("value", root is null ? [] : root.MasterValues.AsSpan());
        reply.Array("bound", root is null ? [] : root.Bounds.AsSpan());
        reply.Json.WriteEndObject();
    }
}
