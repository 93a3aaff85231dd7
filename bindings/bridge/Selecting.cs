namespace MicrogridEngine.Python;

/// <summary>Puts Python functions in the place of the parts of the paper's methods.</summary>
public static class Selecting
{
    /// <summary>Answers what a Python function asks about the iteration that it was given.</summary>
    public static Message Read(Message question, Message request) => Message.Of(reply =>
    {
        Iteration iteration = question.Iteration!;
        try
        {
            switch (request.Text("part"))
            {
                case "row_names":
                    reply.Texts("names", iteration.RowNames);
                    break;
                case "past_duals":
                    reply.Array("duals", [.. iteration.PastDuals.SelectMany(duals => duals)]);
                    break;
                case "trial":
                    Trial trial = iteration.Try(Indices(request));
                    reply.Array("value", [trial.Value]);
                    reply.Array("duals", trial.Duals);
                    break;
                default:
                    Write(reply, iteration.Graph());
                    break;
            }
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

        double Distance(double[] centre, double[] duals) => python(Message.Of(question =>
        {
            question.Json.WriteString("function", "distance");
            question.Array("centre", centre);
            question.Array("duals", duals);
        })).Root.GetProperty("distance").GetDouble();

        Message Ask(string function, Iteration iteration, int candidate = 0)
        {
            Message message = Message.Of(question =>
            {
                question.Json.WriteString("function", function);
                question.Json.WriteNumber("candidate", candidate);
                question.Json.WriteNumber("number", iteration.Number);
                question.Json.WriteBoolean("is_root", iteration.IsRoot);

                // A bound may be minus infinity, which JSON cannot hold.
                (Pricing best, Pricing latest) = (iteration.Best, iteration.Latest);
                question.Array("money", [iteration.Value, iteration.Bound, best.Bound, latest.Bound]);
                question.Array("rows", [.. iteration.Duals, .. best.Duals, .. best.Subgradient, .. latest.Duals, .. latest.Subgradient]);
            });
            message.Iteration = iteration;
            return python(message);
        }
    }

    private static int[] Indices(Message message) => [.. message.Root.GetProperty("aggregated").EnumerateArray().Select(index => index.GetInt32())];

    private static void Write(MessageWriter reply, MasterGraph graph)
    {
        reply.Texts("column_feature_names", MasterGraph.ColumnFeatureNames);
        reply.Texts("row_feature_names", MasterGraph.RowFeatureNames);
        foreach ((string name, float[] features) in (ReadOnlySpan<(string, float[])>)[
            ("column_features", graph.ColumnFeatures), ("row_features", graph.RowFeatures), ("objective_features", graph.ObjectiveFeatures),
            ("objective_edge", graph.ObjectiveEdge), ("edge_value", graph.EdgeValue)])
        {
            reply.Array(name, Array.ConvertAll(features, feature => (double)feature));
        }

        foreach ((string name, int[] indices) in (ReadOnlySpan<(string, int[])>)[("group_start", graph.GroupStart), ("edge_start", graph.EdgeStart), ("edge_row", graph.EdgeRow)])
        {
            reply.Array(name, Array.ConvertAll(indices, index => (double)index));
        }
    }
}
