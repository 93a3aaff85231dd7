using System.Text.Json.Nodes;

namespace MicrogridEngine.Python;

/// <summary>Puts Python functions in the place of the parts of the paper's methods.</summary>
public static class Selecting
{
    /// <summary>Answers what a Python function asks about the iteration that it was given.</summary>
    public static Message Read(Message question, Message request) =>
        Message.Of(numbers =>
        {
            Iteration iteration = question.Iteration!;
            try
            {
                return request.Text("part") switch
                {
                    "row_names" => new() { ["names"] = iteration.RowNames.ToJsonArray() },
                    "past_duals" => new()
                    {
                        ["duals"] = numbers.Add([.. iteration.PastDuals.SelectMany(duals => duals)]),
                    },
                    "trial" => Describe(iteration.Try(Indices(request)), numbers),
                    _ => Describe(iteration.Graph(), numbers),
                };
            }
            catch (InvalidOperationException mistimed)
            {
                throw new InputException(mistimed.Message, mistimed);
            }
        });

    internal static SelectionOptions Options(Message request, Callback python)
    {
        SelectionOptions usual = new();
        if (request["selection"] is not { } given)
        {
            return usual;
        }

        Message fields = new(given.GetRawText());
        double width = fields["box_width"]?.GetDouble() ?? DualDistances.DefaultWidth;
        return new()
        {
            Candidates = fields["candidates"]?.GetInt32() ?? usual.Candidates,
            Chosen = fields["chosen"]?.GetInt32() ?? usual.Chosen,
            Subsets = fields["subsets"]?.GetInt32() ?? usual.Subsets,
            Gamma = fields["gamma"]?.GetDouble() ?? usual.Gamma,
            PricesByMilp = fields.Flag("prices_by_milp"),
            Centre = fields.Text("centre") switch
            {
                null => null,
                "last" => DualCentres.Last,
                "discounted" => DualCentres.Discounted(fields["discount"]?.GetDouble() ?? DualCentres.DefaultDiscount),
                _ => iteration => Ask("centre", iteration).Array("duals").ToArray(),
            },
            Distance = fields.Text("distance") switch
            {
                null => null,
                "euclidean" => DualDistances.Euclidean,
                "box" => DualDistances.Box(width),
                "piecewise" => DualDistances.PiecewiseLinear(width),
                _ => Distance,
            },
            CandidateMaker = fields.Text("candidate_maker") switch
            {
                null => null,
                "ascent" => CandidateMakers.Ascent,
                "smoothed" => CandidateMakers.Smoothed,
                "perturbed" => CandidateMakers.Perturbed,
                "next-best" => CandidateMakers.NextBest,
                _ => (iteration, candidate) => Ask("candidate_maker", iteration, candidate).Array("duals").ToArray(),
            },
            Stabiliser = fields["stabiliser"] is null ? null : Stabilise,
            Selector = fields["selector"] is null ? null : iteration => Indices(Ask("selector", iteration)),
            OnIteration = fields["on_iteration"] is null ? null : iteration => Ask("on_iteration", iteration),
        };

        Stabilised Stabilise(Iteration iteration)
        {
            Message answer = Ask("stabiliser", iteration);
            return new(answer.Array("duals").ToArray(), answer["box_width"]?.GetDouble());
        }

        double Distance(double[] centre, double[] duals) =>
            python(
                Message.Of(numbers =>
                    new()
                    {
                        ["function"] = "distance",
                        ["centre"] = numbers.Add(centre),
                        ["duals"] = numbers.Add(duals),
                    }
                )
            )
                .Root.GetProperty("distance")
                .GetDouble();

        Message Ask(string function, Iteration iteration, int candidate = 0)
        {
            Pricing best = iteration.Best,
                latest = iteration.Latest;
            Message message = Message.Of(numbers =>
                new()
                {
                    ["function"] = function,
                    ["candidate"] = candidate,
                    ["number"] = iteration.Number,
                    ["is_root"] = iteration.IsRoot,

                    // These go in the block of numbers because a bound may be minus infinity, which JSON cannot hold.
                    ["money"] = numbers.Add(iteration.Value, iteration.Bound, best.Bound, latest.Bound),
                    ["rows"] = numbers.Add([
                        .. iteration.Duals,
                        .. best.Duals,
                        .. best.Subgradient,
                        .. latest.Duals,
                        .. latest.Subgradient,
                    ]),
                }
            );
            message.Iteration = iteration;
            return python(message);
        }
    }

    private static int[] Indices(Message message) =>
        [.. message.Root.GetProperty("aggregated").EnumerateArray().Select(index => index.GetInt32())];

    private static JsonObject Describe(Trial trial, NumberBlock numbers) =>
        new() { ["value"] = numbers.Add(trial.Value), ["duals"] = numbers.Add(trial.Duals) };

    private static JsonObject Describe(MasterGraph graph, NumberBlock numbers) =>
        new()
        {
            ["column_feature_names"] = MasterGraph.ColumnFeatureNames.ToJsonArray(),
            ["row_feature_names"] = MasterGraph.RowFeatureNames.ToJsonArray(),
            ["column_features"] = numbers.Add([.. graph.ColumnFeatures]),
            ["row_features"] = numbers.Add([.. graph.RowFeatures]),
            ["objective_features"] = numbers.Add([.. graph.ObjectiveFeatures]),
            ["objective_edge"] = numbers.Add([.. graph.ObjectiveEdge]),
            ["edge_value"] = numbers.Add([.. graph.EdgeValue]),
            ["group_start"] = numbers.Add([.. graph.GroupStart]),
            ["edge_start"] = numbers.Add([.. graph.EdgeStart]),
            ["edge_row"] = numbers.Add([.. graph.EdgeRow]),
        };
}
