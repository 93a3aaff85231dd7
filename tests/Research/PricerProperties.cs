using System.Numerics.Tensors;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Tests.Research;

public sealed class PricerProperties
{
    [TestCase(false)]
    [TestCase(true)]
    public void The_fast_pricers_agree_with_the_general_one_at_any_prices_and_branches(bool hasSoftTargets)
    {
        Dictionary<string, int> compared = [];
        Seeded.Check(RandomSite.UpTo(9), 30, site =>
        {
            MicrogridCase window = new CaseTimeline(site, null).Window(0, site.HorizonSteps);
            if (
                Normaliser.Normalise(
                    SiteFormulation.Build(window, OperatingRules.Strict with { SoftEnergyTargets = hasSoftTargets })
                )
                is not { Variables.Length: > 0 } model
            )
            {
                return;
            }

            var random = new Random(model.Variables.Length);
            foreach (DeviceProgram program in new PaperDecomposer(model, SolverTable.Highs).Programs)
            {
                if (
                    PaperDecomposer.FastPricer(program) is { } fast
                    && (fast is not ClosedFormPricer || program.Gates.Length > 0)
                )
                {
                    string kind =
                        fast.GetType().Name
                        + (program.NaturalRows.Any(row => row.Key.Role == "ramp_up") ? " with ramps" : "");
                    compared[kind] = compared.GetValueOrDefault(kind) + 1;
                    Compare(program, fast, random);
                    Compare(program, fast, random);
                }
            }
        });

        Assert.That(
            compared.Keys,
            Is.SupersetOf(
                (string[])
                    [
                        "ClosedFormPricer",
                        "GeneratorColumnPricer",
                        "GeneratorColumnPricer with ramps",
                        "StorageColumnPricer",
                    ]
            )
        );
    }

    [Test]
    public void Every_device_of_the_papers_sites_has_a_fast_pricer([Values("small", "medium", "large")] string name) =>
        Assert.That(Decompose(name).Programs.Select(PaperDecomposer.FastPricer), Is.Not.Empty.And.All.Not.Null);

    [Test]
    public void At_the_same_duals_each_device_gives_distinct_columns_with_the_best_first()
    {
        PaperDecomposer decomposer = Decompose("medium");
        var random = new Random(1);
        double[] duals =
        [
            .. Enumerable
                .Range(0, decomposer.Parts.IndexCount)
                .Select(_ => decomposer.TypicalDual * (0.5 + random.NextDouble())),
        ];
        Assert.That(decomposer.Blocks, Is.Not.Empty);
        foreach (DeviceBlock block in decomposer.Blocks)
        {
            double[] bounds =
            [
                .. Enumerable
                    .Range(0, 6)
                    .Select(_ =>
                    {
                        double bound = block.Price(duals, 0, Deadline.Never);
                        block.EnsureCandidate(6, Deadline.Never);
                        block.IsRoundOpen = true;
                        return bound;
                    }),
            ];
            Candidate[] candidates = block.Candidates.ToArray();

            Assert.That(candidates.Select(candidate => Profile(block, candidate)).Distinct().Count(), Is.EqualTo(6));
            Assert.That(
                candidates[0].ReducedCost,
                Is.EqualTo(bounds[0]).Within(1e-9).And.EqualTo(candidates.Min(candidate => candidate.ReducedCost))
            );
        }

        string Profile(DeviceBlock block, Candidate candidate)
        {
            var entries = new Entry[decomposer.Parts.IndexCount + 1];
            return string.Join(' ', entries[..block.Take(candidate.Column, entries).Count]);
        }
    }

    private static PaperDecomposer Decompose(string name) =>
        new(Normaliser.Normalise(Agreement.Formulate(BundledExamples.Load(name)))!, SolverTable.Highs);

    private static void Compare(DeviceProgram program, IDevicePricer fast, Random random)
    {
        Formulation model = program.Model;
        double price = CostImpact.TypicalPrice(model);
        double[] costs = Array.ConvertAll(program.Variables, variable => model.Variables[variable].Cost),
            values = new double[costs.Length];
        foreach (Injection[] step in model.Injections)
        {
            (double perKw, double perKvar) = (
                price * ((4 * random.NextDouble()) - 1.5),
                price * (random.NextDouble() - 0.5)
            );
            foreach (Injection injection in step.Where(injection => program.LocalOf(injection.Variable) >= 0))
            {
                costs[program.LocalOf(injection.Variable)] -= (perKw * injection.P) + (perKvar * injection.Q);
            }
        }

        Domain[] domains = Array.ConvertAll(program.Variables, variable => !model.Variables[variable].IsBinary
                ? Domain.Either
                : random.Next(14) switch
                {
                    0 => Domain.Off,
                    1 => Domain.On,
                    _ => Domain.Either,
                });
        Priced theirs = new MilpPricer(program, SolverTable.Highs).Solve(costs, domains, values, Deadline.Never),
            ours = fast.Solve(costs, domains, values, Deadline.Never);

        Assert.That(ours.HasSolution, Is.EqualTo(theirs.HasSolution));
        if (ours.HasSolution)
        {
            Assert.That(
                ours.Bound,
                Is.EqualTo(theirs.Bound).Within(1e-7 * (1 + TensorPrimitives.SumOfMagnitudes<double>(costs)))
            );
            Assert.That(
                values.Where(
                    (value, own) => domains[own] != Domain.Either && value != (domains[own] == Domain.On ? 1 : 0)
                ),
                Is.Empty
            );
            Assert.That(
                program.Gates.Where(gate =>
                    values[gate.Variable] > 1e-9 && (values[gate.Binary] == 1) != (gate.OpenIn == Domain.On)
                ),
                Is.Empty
            );
            foreach (MicrogridEngine.Modelling.Row row in program.Rows.Select(index => model.Rows[index]))
            {
                Assert.That(
                    model.TermsOf(row).ToArray().Sum(term => term.Coefficient * values[program.LocalOf(term.Variable)]),
                    Is.InRange(row.Lower - 1e-7, row.Upper + 1e-7),
                    $"{row.Key}"
                );
            }
        }
    }
}
