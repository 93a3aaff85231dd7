using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace MicrogridEngine.Python;

/// <summary>
/// Compares methods and collects samples, a run at a time, so that Python can spread the runs over machines.
/// </summary>
public static class Methods
{
    private static readonly JsonSerializerOptions Rows = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new TimeConverter() },
    };

    /// <summary>Whether a method heeds the option <c>weights</c> or <c>selection</c>.</summary>
    public static bool Heeds(string method, string option) =>
        option == "weights" ? MethodTable.Find(method).Network is not null : MethodTable.Find(method).SelectsColumns;

    public static void Validate(Message request, Callback python) => Options.Solve(request, python).Validate();

    /// <summary>Validates a case's runs, and replies with when they begin.</summary>
    public static Message Plan(MicrogridCase site, Message request, Callback python)
    {
        ComparisonOptions options = new()
        {
            Horizons = request.Root.GetProperty("horizons").GetInt32(),
            Loops = request.Root.GetProperty("loops").GetInt32(),
            Start = request.Time("start"),
            ClosedLoop = (request["steps"] ?? request["days"]) is null
                ? null
                : Options.Simulation(site, request, python),
        };
        ComparisonPlan plan = new([site], [new("", new())], options);
        return new(
            JsonSerializer.Serialize(
                new
                {
                    plan.Warnings,
                    Horizons = Comparison.Starts(site, options.Horizons, loopSteps: 0, options.Start),
                    Loops = options.ClosedLoop is { } loop
                        ? Comparison.Starts(site, options.Loops, loop.Steps, options.Start)
                        : [],
                },
                Rows
            )
        );
    }

    public static Job SolveRoot(MicrogridCase site, Message request, Callback python) =>
        new(job =>
            new(
                JsonSerializer.Serialize(
                    Comparison.SolveRoot(
                        site,
                        new("", Options.Solve(request, python)),
                        request.Time("start"),
                        job.Cancellation
                    ),
                    Rows
                )
            )
        );

    public static Job RunLoop(MicrogridCase site, Message request, Callback python) =>
        new(job =>
        {
            SimulationOptions loop = Options.Simulation(site, request, python);
            return new(
                JsonSerializer.Serialize(
                    Comparison.RunLoop(site, new("", loop.Solve), loop.Solve.Start, loop, job.Cancellation),
                    Rows
                )
            );
        });

    public static Job Collect(MicrogridCase site, Message request, Callback python) =>
        new(job =>
            new(
                $"{TrainingSamples.Collect(site, request.Text("out")!, request.Text("kind")!, Options.Solve(request, python), job.Cancellation)}"
            )
        );

    public static Message Summarise(string roots, string loops)
    {
        MethodComparison comparison = Join(roots, loops);
        return Message.Of(_ =>
            new()
            {
                ["warnings"] = comparison.Warnings.ToJsonArray(),
                ["reference"] = comparison.Reference,
                ["markdown"] = comparison.ToMarkdown(),
                ["rows"] = comparison.Summary.Rows.ToJsonArray(row => new JsonObject
                {
                    ["key"] = new JsonArray(row.Site, row.Name),
                    ["figures"] = row.Figures.ToJsonObject(figure => JsonOutput.NumberOrNull(figure)),
                }),
            }
        );
    }

    public static void Save(string roots, string loops, string folder) => Join(roots, loops).Save(folder);

    private static MethodComparison Join(string roots, string loops) =>
        new(JsonSerializer.Deserialize<RootRun[]>(roots, Rows)!, JsonSerializer.Deserialize<LoopRun[]>(loops, Rows));

    private sealed class TimeConverter : JsonConverter<Timestamp>
    {
        public override Timestamp Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Timestamp.Parse(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, Timestamp value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
