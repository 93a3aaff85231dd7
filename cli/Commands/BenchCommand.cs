using System.CommandLine;
using MicrogridEngine.Cli.Benching;

namespace MicrogridEngine.Cli.Commands;

internal sealed class BenchCommand : Subcommand
{
    private readonly Argument<string> subject = new Argument<string>("WHAT")
    {
        Description = "What to measure",
    }.AcceptOnlyFromAmong("scoring");
    private readonly Argument<string[]> cases = new("CASE")
    {
        Description = "The sites whose masters are scored [default: small medium large]",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> accelerator = new("--accelerator")
    {
        HelpName = "NAME",
        Description = "Time only this beside cpu, and solve the roots on it [default: all that are found]",
    };
    private readonly Option<int> threads = new("--threads")
    {
        HelpName = "N",
        Description = "For the engine and for PyTorch",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<string> weights = new("--weights")
    {
        HelpName = "FILE",
        Description = "The weights of gnn-l2's network [default: those shipped]",
    };
    private readonly Option<double> seconds = new("--seconds")
    {
        HelpName = "SECONDS",
        Description = "About how long to measure each figure",
        DefaultValueFactory = _ => 0.5,
    };
    private readonly Option<string> python = new("--python")
    {
        HelpName = "PATH",
        Description = "A Python that has microgrid_engine and PyTorch",
        DefaultValueFactory = _ => OperatingSystem.IsWindows() ? "python" : "python3",
    };
    private readonly CaseOptions caseOptions;

    public BenchCommand()
        : base("bench", "Measure column scoring on each accelerator found, beside PyTorch")
    {
        Add(subject);
        Add(cases);
        this.AddOptions(accelerator, threads, weights, seconds, python);
        caseOptions = new(this);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        (int cores, double length) = (parsed.GetValue(threads), parsed.GetValue(seconds));
        SolveOptions options = new()
        {
            Method = ScoredRoots.Method,
            Accelerator = parsed.GetValue(accelerator) ?? AcceleratorTable.Auto,
            Threads = cores,
            Weights = parsed.GetValue(weights),
            Start = caseOptions.Start(parsed),
        };
        options.Validate();
        OptionRule.Require(length is >= 0 and <= 3600, "seconds", "from 0 to 3600", length);
        MicrogridCase[] sites = Array.ConvertAll(
            parsed.GetValue(cases) is { Length: > 0 } given ? given : PaperFigures.Sites,
            name => caseOptions.Load(parsed, name)
        );
        string[] accelerators =
            options.Accelerator == AcceleratorTable.Auto
                ? [.. Usable(terminal, options)]
                : [.. new[] { AcceleratorTable.Cpu, options.Accelerator }.Distinct()];

        terminal.Print(
            $"{string.Join(", ", accelerators.Select(name => $"{name} ({AcceleratorTable.Describe(name)})"))}; "
                + $"{Wording.Count(cores, "thread")}",
            ""
        );
        PyTorchTimer torch = new(parsed.GetRequiredValue(python), cores, length);
        ScoringBench bench = new(accelerators, cores, length, torch, cancellation);
        try
        {
            Array.ForEach(sites, site => terminal.Print(bench.Measure(site.Name, new(site, options, cancellation))));
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            terminal.Warn("Stopped early: only the sites that finished are shown.");
        }

        terminal.Print(bench.ShareTable);
        terminal.Warn(
            torch.Obstacle is { } obstacle
                ?
                [
                    $"PyTorch was not timed: {obstacle.TrimEnd('.')}. "
                        + "Give --python a Python that has microgrid_engine and PyTorch.",
                ]
                : []
        );
        bench.Faults.ForEach(terminal.Error);
        return bench.Faults.Count == 0 ? ExitCode.Success : ExitCode.Failure;
    }

    /// <summary>One driver that refuses the kernels must not cost the user the other figures.</summary>
    private static List<string> Usable(Terminal terminal, SolveOptions options)
    {
        List<string> usable = [];
        foreach ((string name, _) in AcceleratorTable.Found)
        {
            try
            {
                AcceleratorTable.Require(name, GnnWeights.Load(GnnArchitecture.Attention, options.Weights));
                usable.Add(name);
            }
            catch (InputException refused)
            {
                terminal.Warn(refused.Message);
            }
        }

        return usable;
    }
}
