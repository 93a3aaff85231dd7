using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

/// <summary>The options that say how the paper's methods make and choose columns.</summary>
internal sealed class SelectionFlags
{
    private static readonly SelectionOptions Defaults = new();

    private readonly Option<int> candidates = new("--candidates")
    {
        HelpName = "W",
        Description = "The paper's methods: columns made per device and iteration",
        DefaultValueFactory = _ => Defaults.Candidates,
    };
    private readonly Option<int> chosen = new("--chosen")
    {
        HelpName = "w",
        Description = "How many of them are added",
        DefaultValueFactory = _ => Defaults.Chosen,
    };
    private readonly Option<int> subsets = new("--subsets")
    {
        HelpName = "M",
        Description = "The most subsets of them that are scored",
        DefaultValueFactory = _ => Defaults.Subsets,
    };
    private readonly Option<double> gamma = new("--gamma")
    {
        HelpName = "WEIGHT",
        Description = "The objective's weight in the score",
        DefaultValueFactory = _ => Defaults.Gamma,
    };
    private readonly Option<string> maker = new("--maker")
    {
        HelpName = "NAME",
        Description = "How they are made: ascent (the default), smoothed, perturbed or next-best",
    };
    private readonly Option<string> centre = new("--centre")
    {
        HelpName = "NAME",
        Description = "The dual centre: last (the default) or discounted",
    };
    private readonly Option<double?> discount = new("--discount")
    {
        HelpName = "SHARE",
        Description = $"The discounted centre's factor [default: {DualCentres.DefaultDiscount}]",
    };
    private readonly Option<string> distance = new("--distance")
    {
        HelpName = "NAME",
        Description = "euclidean, piecewise or box [default: the method's]",
    };
    private readonly Option<double?> boxWidth = new("--box-width")
    {
        HelpName = "SHARE",
        Description = $"Their width, as a share of the typical price [default: {DualDistances.DefaultWidth}]",
    };
    private readonly Option<bool> pricesByMilp = new("--prices-by-milp")
    {
        Description = "Price every device with the solver, as the paper does",
    };

    public SelectionFlags(Command command)
    {
        command.AddOptions(
            candidates,
            chosen,
            subsets,
            gamma,
            maker,
            centre,
            discount,
            distance,
            boxWidth,
            pricesByMilp
        );
    }

    public SelectionOptions Read(ParseResult parsed)
    {
        (double? factor, double? width) = (parsed.GetValue(discount), parsed.GetValue(boxWidth));
        return new()
        {
            Candidates = parsed.GetValue(candidates),
            Chosen = parsed.GetValue(chosen),
            Subsets = parsed.GetValue(subsets),
            Gamma = parsed.GetValue(gamma),
            PricesByMilp = parsed.GetValue(pricesByMilp),
            CandidateMaker = Named(
                maker,
                null,
                ("ascent", CandidateMakers.Ascent),
                ("smoothed", CandidateMakers.Smoothed),
                ("perturbed", CandidateMakers.Perturbed),
                ("next-best", CandidateMakers.NextBest)
            ),
            Centre = Named(
                centre,
                factor is null ? null : "discounted",
                ("last", DualCentres.Last),
                ("discounted", DualCentres.Discounted(factor ?? DualCentres.DefaultDiscount))
            ),
            Distance = Named(
                distance,
                width is null ? null : "box",
                ("euclidean", DualDistances.Euclidean),
                ("piecewise", DualDistances.PiecewiseLinear(width ?? DualDistances.DefaultWidth)),
                ("box", DualDistances.Box(width ?? DualDistances.DefaultWidth))
            ),
        };

        T? Named<T>(Option<string> option, string? implied, params (string Name, T Part)[] known)
            where T : class =>
            (parsed.GetValue(option) ?? implied) is not { } name
                ? null
                : Array.Find(known, part => part.Name == name).Part
                    ?? throw new InputException(
                        $"{option.Name}: {Wording.Quoted(name)} is not available. "
                            + $"Choose among {Wording.List(Array.ConvertAll(known, part => part.Name))}."
                    );
    }
}
