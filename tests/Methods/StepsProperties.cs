using MicrogridEngine.Interop;
using MicrogridEngine.Interop.Highs;

namespace MicrogridEngine.Tests.Methods;

[Parallelizable]
public sealed class StepsProperties
{
    [TestCase(1e-3, 100)]
    [TestCase(1e-7, 300)]
    public void Steps_and_milp_agree(double gap, int trials)
    {
        List<SolveResult> results = [];
        Seeded.Check(RandomSite.Any, trials, site =>
            results.Add(Agreement.WithMilp(site, new() { Method = "steps", Gap = gap }))
        );

        Assert.That(
            results.Count(result => result.Status == SolveStatus.Infeasible),
            Is.InRange(0.05 * results.Count, 0.6 * results.Count)
        );
        Assert.That(
            results.Count(result => result.Nodes > 1),
            Is.GreaterThan(0.05 * results.Count),
            "too few sites need branching"
        );
        Assert.That(results.Select(result => result.Method), Is.All.EqualTo("steps"));
    }

    [Test]
    public void The_root_bound_never_passes_the_optimum() => Seeded.CheckWhere(RandomSite.Any, 100, site =>
        {
            SolveResult root = Engine.Solve(site, new() { Method = "steps", RootOnly = true });
            if (Engine.Solve(site, new() { Method = "steps", Gap = 1e-7 }).Objective is not { } optimum)
            {
                return false;
            }

            Assert.That((root.Status, root.Schedule), Is.EqualTo((SolveStatus.Root, (Schedule?)null)));
            Assert.That(root.Bound, Is.LessThanOrEqualTo(optimum + (1000 * Agreement.Formulate(site).NegligibleMoney)));
            return true;
        });

    /// <summary>One block is priced again and again, since it resumes from its last search.</summary>
    [Test]
    public void The_pricer_agrees_with_HiGHS_at_any_duals_and_branches()
    {
        int compared = 0;
        Seeded.Check(RandomSite.Any, 80, site =>
        {
            if (Normaliser.Normalise(Agreement.Formulate(site)) is not { Variables.Length: > 0 } model)
            {
                return;
            }

            var random = new Random(model.Variables.Length);
            Decomposition parts = new StepDecomposer(model).Decompose();
            for (int round = 0; round < 5; round++, compared++)
            {
                double[] duals =
                [
                    .. parts.Rows.Select(
                        (row, index) => IsCount(parts, index) ? 0 : 2 * (random.NextDouble() - 0.5) * row.DualScale
                    ),
                ];
                Domain[] domains =
                [
                    .. parts.Choices.Select(_ =>
                        random.Next(12) switch
                        {
                            0 => Domain.Off,
                            1 => Domain.On,
                            _ => Domain.Either,
                        }
                    ),
                ];
                double ours = parts.Blocks.Sum(block =>
                {
                    block.Restrict(domains);
                    return block.Price(duals, 1e-9, new Deadline(60));
                });
                double theirs = PriceWithHighs(model, parts, duals, domains);
                Assert.That(
                    ours,
                    Is.EqualTo(theirs).Within(double.IsFinite(theirs) ? 1e-5 * (1 + Math.Abs(theirs)) : 0)
                );
            }
        });
        Assert.That(compared, Is.GreaterThan(200));
    }

    [TestCase("wild duals")]
    [TestCase("NaN duals")]
    [TestCase("worst columns")]
    [TestCase("HiGHS master")]
    public void No_plugged_in_part_changes_the_optimum(string part) => Seeded.CheckWhere(RandomSite.Any, 25, site =>
        {
            MethodParts parts = part switch
            {
                "wild duals" => StepsMethod.Parts with { CreateStabiliser = () => new WildStabiliser(1e3) },
                "NaN duals" => StepsMethod.Parts with { CreateStabiliser = () => new WildStabiliser(double.NaN) },
                "worst columns" => StepsMethod.Parts with { Selector = new WorstColumn() },
                _ => StepsMethod.Parts with { CreateMasterLp = () => new HighsLp() },
            };
            if (Normaliser.Normalise(Agreement.Formulate(site)) is not { Variables.Length: > 0 } model)
            {
                return false;
            }

            double optimum = Optimise(model, StepsMethod.Parts);
            Assert.That(
                Optimise(model, parts),
                Is.EqualTo(optimum).Within(double.IsFinite(optimum) ? 1e-5 * (1 + Math.Abs(optimum)) : 0)
            );
            return double.IsFinite(optimum);
        });

    private static bool IsCount(Decomposition parts, int row) => parts.Groups.Any(group => group.Row == row);

    private static double Optimise(Formulation model, MethodParts parts)
    {
        var incumbent = new Incumbent(model, 1e-6, values => model.CostOf(values));
        Proof proof = StepsMethod.Run(
            new(model, incumbent, new SolveOptions { Gap = 1e-6 }.Search, null, new Deadline(60)),
            parts,
            null
        );
        Assert.That(proof.Bound, Is.GreaterThanOrEqualTo(incumbent.Cutoff), "The search left a gap.");
        return incumbent.Cost;
    }

    /// <summary>
    /// All the blocks at once: the whole model with its linking rows priced out and its linking variables left at no
    /// cost.
    /// </summary>
    private static double PriceWithHighs(Formulation model, Decomposition parts, double[] duals, Domain[] domains)
    {
        Variable[] variables = [.. model.Variables];
        foreach ((int row, double dual) in new StepDecomposer(model).CouplingRows.Zip(duals))
        {
            foreach (Term term in model.TermsOf(model.Rows[row]))
            {
                variables[term.Variable].Cost -= dual * term.Coefficient;
            }
        }

        foreach ((Choice choice, Domain domain) in parts.Choices.Zip(domains))
        {
            (variables[choice.Variable].Lower, variables[choice.Variable].Upper) = (
                domain == Domain.On ? 1 : 0,
                domain == Domain.Off ? 0 : 1
            );
        }

        Formulation blocks = model with
        {
            Variables = Array.ConvertAll(variables, variable =>
                variable.Block == Variable.NoBlock ? variable with { Cost = 0 } : variable
            ),
            Rows = Array.FindAll(model.Rows, row => model.BlockOf(row) != Variable.NoBlock),
            Offset = 0,
        };

        // With either setting HiGHS misses the optimum about once in thousands of models.
        LinearProgram program = new CompactModel(blocks, model.LargestPowerKw).Program;
        return Math.Min(Solve(isCareful: true), Solve(isCareful: false));

        double Solve(bool isCareful) =>
            new HighsLibrary().Solve(program, new(0, 1e-9) { Careful = isCareful }, new Deadline(60)).Bound;
    }

    private sealed class WildStabiliser(double size) : IStabiliser
    {
        private readonly Random random = new(1);

        public double BoxWidth => size * Math.Pow(10, -random.Next(12));

        public void Begin(bool isRoot) { }

        public void ChooseDuals(ReadOnlySpan<double> masterDuals, ReadOnlySpan<double> bestDuals, Span<double> duals)
        {
            foreach (ref double dual in duals)
            {
                dual = size * (random.NextDouble() - 0.5);
            }
        }

        public void Observe(in RoundOutcome round) { }
    }

    private sealed class WorstColumn : IColumnSelector
    {
        public int AddColumns(ColumnGeneration loop)
        {
            Pick[] worst =
            [
                .. loop.Parts.Blocks.SelectMany(
                    (block, index) =>
                        block
                            .Candidates.ToArray()
                            .OrderBy(candidate => candidate.ReducedCost)
                            .TakeLast(1)
                            .Select(candidate => new Pick(index, candidate.Column))
                ),
            ];
            int improving = worst.Count(loop.Master.IsImprovedBy);
            Array.ForEach(worst, pick => loop.Master.Add(pick.Block, pick.Column));
            return improving;
        }
    }
}
