using MicrogridEngine.Interop;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;
using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Studies;

/// <summary>The whole period as one formulation, in which the sizes are variables within a box.</summary>
internal sealed class SizingProgram
{
    // A kW or kWh that is free costs this share of a kWh's price for each hour, so that no more is built than is used.
    private const double NominalShare = 1e-8;

    // The nodes that the MILP solver may spend.
    private const int MostNodes = 1000;

    private readonly SizeBox box;
    private readonly SizingProblem problem;

    // The most that nominal costs can add to the objective. The bound is lowered by as much.
    private double nominalCost;

    public SizingProgram(SizeBox box)
    {
        (this.box, problem) = (box, box.Problem);
        BuiltSize[] least = box.SizesAt(axis => axis.Least),
            most = box.SizesAt(axis => axis.Most);
        MicrogridCase window = problem.WindowWith((device, index) => device.Spanning(RangeOf(device.Size!, index)));
        Model = Normaliser.Normalise(SiteFormulation.AsGiven(window, OperatingRules.Strict, Leniency.None, false));

        SizeChoice RangeOf(SizeChoice choice, int index) =>
            choice with
            {
                Kw = Priced(choice.Kw, least[index].Kw, most[index].Kw),
                Kwh = Priced(choice.Kwh, least[index].Kwh ?? 0, most[index].Kwh ?? 0),
            };
    }

    /// <summary>The normalised formulation, or null if its bounds alone show that it is infeasible.</summary>
    public Formulation? Model { get; }

    /// <summary>Solves with every binary relaxed.</summary>
    public SizingOutcome Relax(Deadline deadline)
    {
        if (Model is null)
        {
            return OutcomeOf(null, double.PositiveInfinity);
        }

        bool[] isMode = Commitments.Modes(Model);
        Formulation loose = Model with
        {
            Variables = Array.ConvertAll(Model.Variables, each =>
                each with
                {
                    IsBinary = false,
                    Switch = each.Switch != Variable.None && isMode[each.Switch] ? Variable.None : each.Switch,
                }
            ),
        };
        MilpOutcome outcome = SolverTable.Highs.Solve(
            new CompactModel(loose, Model.LargestPowerKw / 4).Program,
            new(0, 0),
            deadline
        );
        double[]? values = outcome.Status == SolverStatus.Optimal ? outcome.Values![..Model.Variables.Length] : null;
        if (values is not null)
        {
            double[] lean = Commitments.PowerFavouringOn(Model, values);
            for (int index = 0; index < values.Length; index++)
            {
                values[index] =
                    !isMode[index] ? values[index]
                    : lean[index] > 0 ? 1
                    : 0;
            }
        }

        return OutcomeOf(values, outcome.Bound);
    }

    /// <summary>Hands the whole MILP to the solver, which suits only a short period.</summary>
    public SizingOutcome SolveWhole(double gap, Deadline deadline)
    {
        if (Model is null)
        {
            return OutcomeOf(null, double.PositiveInfinity);
        }

        MilpOutcome outcome = SolverTable.Highs.Solve(
            new CompactModel(Model, Model.LargestPowerKw / 4).Program,
            new(gap / 2, 0) { NodeLimit = MostNodes },
            deadline
        );
        return OutcomeOf(outcome.Values?[..Model.Variables.Length], outcome.Bound);
    }

    private SizeRange Priced(SizeRange range, double least, double most)
    {
        double cost = problem.Financing.YearlyCostOf(range) / problem.OperatingWeight;
        if (cost == 0)
        {
            MicrogridCase window = problem.Window;
            double perKwh = window.Penalties.Serving.EnergyPerKwh is > 0 and var price ? price : 1;
            cost = NominalShare * perKwh * window.HorizonSteps * window.StepHours;
            nominalCost += cost * most;
        }

        return new()
        {
            Min = least,
            Max = most,
            CostPerYear = cost,
        };
    }

    private SizingOutcome OutcomeOf(double[]? values, double bound)
    {
        double yearlyBound = problem.OperatingWeight * ((bound * (Model?.MoneyUnit ?? 1)) - nominalCost);
        if (values is null)
        {
            return new(box, yearlyBound, null, () => null);
        }

        Commitments.Snap(Model!, values);
        BuiltSize[] sizes = SizesIn(values);
        return new(box, yearlyBound, sizes, () => Checked(sizes, values));
    }

    private BuiltSize[] SizesIn(double[] values)
    {
        (Variable[] natural, int[] newIndex, _) = Model!.Natural!;
        Dictionary<(string, string), double> chosen = [];
        for (int index = 0; index < natural.Length; index++)
        {
            if (natural[index] is { Block: Variable.NoBlock, Key: { Step: 0 } key } variable)
            {
                double share = newIndex[index] == Variable.None ? 0 : values[newIndex[index]];
                chosen[(Model.Owners[key.Owner], key.Role)] = double.Lerp(variable.Lower, variable.Upper, share);
            }
        }

        return
        [
            .. box.SizesAt(axis =>
                    chosen[(problem.Devices[axis.Device].Name, axis.IsEnergy ? SizeVariables.Kwh : SizeVariables.Kw)]
                )
                .Zip(problem.Devices, WithInitialEnergy),
        ];

        BuiltSize WithInitialEnergy(BuiltSize size, ISizable device) =>
            size is { EndsAsItBegan: true, Kwh: > 0 and { } kwh }
                ? size with
                {
                    InitialShare = Math.Min(
                        1,
                        size.InitialShare + (chosen[(device.Name, SizeVariables.InitialKwh)] / kwh)
                    ),
                }
                : size;
    }

    /// <summary>The values as a design, or null if the checker refuses their schedule on the sized window.</summary>
    private Design? Checked(BuiltSize[] sizes, double[] values)
    {
        MicrogridCase window = problem.WindowAt(sizes);
        (Schedule schedule, CheckReport report) = new SolutionChecker(window, OperatingRules.Strict).Check(
            Model!,
            values
        );
        SolveResult dispatch = new()
        {
            Method = "size",
            Start = window.Start,
            StepMinutes = window.StepMinutes,
            Schedule = schedule,
            Window = window,
        };
        return report.Violations.IsEmpty ? problem.DesignOf(sizes, dispatch.Proving(report, null, 0)) : null;
    }
}

/// <summary>What a solve over a box found.</summary>
/// <param name="Box">The box.</param>
/// <param name="Bound">
/// A proved lower bound on the yearly cost within it, which is infinite if it has no design.
/// </param>
/// <param name="Sizes">The sizes of the solution, if there is one.</param>
/// <param name="AsDesign">Checks that solution. A relaxed one may be no design.</param>
internal sealed record SizingOutcome(SizeBox Box, double Bound, BuiltSize[]? Sizes, Func<Design?> AsDesign);
