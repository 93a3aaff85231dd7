using MicrogridEngine.Interop;
using MicrogridEngine.Interop.Cplex;

namespace MicrogridEngine.Tests.Solvers;

public sealed class CplexTests
{
    [Test]
    public void The_newest_library_is_found_where_the_environment_says_and_else_in_the_usual_places()
    {
        using ScratchFolder disk = new();
        string old = disk.Write("CPLEX_Studio1210/cplex/bin/x86-64_linux/libcplex12100.so", "");
        string newest = disk.Write("CPLEX_Studio2211/cplex/bin/x86-64_linux/libcplex2211.so", "");
        disk.Write("CPLEX_Studio2211/cplex/bin/x86-64_linux/libcplex2211remotejni.so", "");
        string own = disk.Write("own/cplex2010.dll", "");

        Assert.That(Find([]), Is.EqualTo(newest));
        Assert.That(Find(new() { ["CPLEX_STUDIO_DIR1210"] = disk.PathOf("CPLEX_Studio1210") }), Is.EqualTo(old));
        Assert.That(
            Find(new() { ["CPLEX_STUDIO_BINARIES201"] = $"{disk.PathOf("gone")};{disk.PathOf("own")}" }),
            Is.EqualTo(own)
        );
        Assert.That(CplexFinder.Find(new Dictionary<string, string>(), [disk.PathOf("own")]), Is.Null);

        string? Find(Dictionary<string, string> variables) => CplexFinder.Find(variables, [disk.Root]);
    }

    [Test]
    public void An_absent_or_foreign_library_is_named()
    {
        using ScratchFolder disk = new();
        Assert.That(Refusal(disk.Root), Does.Contain("no CPLEX library at").And.Contain(disk.Root));
        Assert.That(
            Refusal(disk.Write("libcplex2211.so", "text")),
            Does.Contain("libcplex2211.so is not a CPLEX library")
        );
    }

    [Test]
    public void An_unlicensed_CPLEX_says_so() =>
        Assert.That(
            Refusal(CplexStandIn.Library("UNLICENSED")),
            Does.Contain("no licence").And.Contain("CPLEX Error 32201")
        );

    [Test]
    public void The_community_edition_solves_a_small_site_and_names_its_limit_on_a_large_one()
    {
        SolveOptions options = new()
        {
            Method = "milp",
            Solver = "cplex",
            SolverPath = Path.GetDirectoryName(CplexStandIn.Library("COMMUNITY")),
        };
        Assert.That(Engine.Solve(BundledExamples.Load("small"), options).Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(
            () => Engine.Solve(BundledExamples.Load("large"), options),
            Throws.TypeOf<SolverException>().With.Message.Contains("Community Edition")
        );
    }

    /// <summary>Minimise -3x - 2y - z with at most two of three binaries on.</summary>
    [TestCase("'generators': [{'name': 'unit', 'p_min_kw': 5, 'p_max_kw': 20, 'cost_per_kwh': 0.3}]")]
    [TestCase("'grid': {'import_price': 0.3, 'import_limit_kw': 20}")]
    public void An_optimum_that_breaks_a_tolerance_once_unscaled_goes_to_the_checker(string source)
    {
        MicrogridCase site = CaseText.Parse($"{source}, 'loads': [{{'name': 'shop', 'p_kw': 10}}]");
        SolveResult result = Engine.Solve(
            site,
            new()
            {
                Method = "milp",
                Solver = "cplex",
                SolverPath = CplexStandIn.Library("UNSCALED"),
            }
        );
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(3 * site.StepHours * site.HorizonSteps).Within(1e-9));
    }

    [Test]
    public void The_pool_gives_different_solutions_with_the_cheapest_first()
    {
        LinearProgram program = new();
        Array.ForEach([-3.0, -2, -1], cost => program.AddEntry(program.AddColumn(cost, 0, 1, isInteger: true), 1));
        program.EndRow(0, 2);

        IReadOnlyList<double[]> pool = new CplexLibrary(CplexStandIn.Library()).Pool(program, 3, Deadline.Never);

        Assert.That(
            pool,
            Is.EqualTo(
                    (double[][])
                        [
                            [1, 1, 0],
                            [1, 0, 1],
                            [0, 1, 1],
                        ]
                )
                .Within(1e-9)
        );
    }

    [Test]
    public void The_general_pricer_takes_candidates_from_the_pool()
    {
        MicrogridCase site = BundledExamples.Load("small") with { HorizonSteps = 3 };
        SolveOptions options = new()
        {
            Method = "all",
            RootOnly = true,
            Gap = 1e-6,
            Selection = new()
            {
                PricesByMilp = true,
                CandidateMaker = CandidateMakers.NextBest,
                Candidates = 3,
            },
        };

        SolveResult pooled = Engine.Solve(site, options with { Solver = "cplex", SolverPath = CplexStandIn.Library() }),
            plain = Engine.Solve(site, options);

        Assert.That(pooled.Bound, Is.EqualTo(plain.Bound).Within(2e-4).Percent);
        Assert.That(
            pooled.Root!.MasterValues,
            Is.Not.EqualTo(plain.Root!.MasterValues).Within(1e-6),
            "the candidates were the same"
        );
    }

    private static string Refusal(string path) =>
        CaseText.Refusal(() =>
            Engine.Solve(BundledExamples.Load("small"), new() { Solver = "cplex", SolverPath = path })
        );
}
