using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Learning;

public sealed class LearnedStartTests : Workspace
{
    private static readonly MicrogridCase Small = BundledExamples.Load("small"),
        Large = BundledExamples.Load("large");
    private static readonly SolveOptions Evening = new() { Start = Timestamp.Parse("2020-06-03T18:30") };

    private static IEnumerable<string> Paths => CpuScorer.Paths.Select(path => $"{path}");

    [Test]
    public void The_outputs_are_PyTorchs([ValueSource(nameof(Paths))] string path)
    {
        SafeTensors fixture = SafeTensors.Read(
            Path.Combine(AppContext.BaseDirectory, "Learning", "Fixture", "starts-graph.safetensors")
        );
        HorizonGraph graph = GraphOf(Small with { HorizonSteps = 13 });
        fixture.Get<float>("step_features", 1, graph.Steps, HorizonGraph.Features).CopyTo(graph.StepFeatures, 0);
        fixture
            .Get<float>("device_features", 1, graph.Devices, graph.Steps, HorizonGraph.Features)
            .CopyTo(graph.DeviceFeatures, 0);
        fixture.Get<float>("weights").CopyTo(graph.Weights, 0);

        (float[] steps, float[] devices) = StartNetwork.Shipped.Predict(graph, Enum.Parse<VectorPath>(path));

        Assert.That(steps, Is.EqualTo(fixture.Get<float>("step_labels")).Within(2e-4));
        Assert.That(devices, Is.EqualTo(fixture.Get<float>("device_labels")).Within(2e-4));
    }

    [Test]
    public void No_feature_depends_on_the_units_of_power_or_money()
    {
        int compared = 0;
        foreach (int seed in Enumerable.Range(0, 30))
        {
            Formulation?[] models = Array.ConvertAll([(1.0, 1.0), (1024, 1.0 / 64)], scale =>
                Normaliser.Normalise(
                    Agreement.Formulate(
                        new RandomSite(seed, 15, scale.Item1, scale.Item2, 5).Build() with
                        {
                            Network = null,
                        }
                    )
                )
            );
            if (models is [{ } plain, { } scaled])
            {
                (HorizonGraph one, HorizonGraph other) = (new(plain), new(scaled));
                Assert.That(
                    other.StepFeatures.Concat(other.DeviceFeatures),
                    Is.EqualTo(one.StepFeatures.Concat(one.DeviceFeatures))
                        .Within(1e-4)
                        .And.All.Matches<float>(float.IsFinite)
                );
                compared++;
            }
        }

        Assert.That(compared, Is.GreaterThan(15));
    }

    [Test]
    public void No_weights_change_the_optimum(
        [Values("steps", "devices", "trad")] string method,
        [Values(float.NaN, 0.1f, 3f)] float size
    )
    {
        Random random = new(1);
        StartNetwork bad = new(
            (_, shape) =>
                [.. Enumerable.Range(0, SafeTensors.Size(shape)).Select(_ => size * ((2 * random.NextSingle()) - 1))]
        );
        int predictions = 0;
        SolveOptions options = new()
        {
            Method = method,
            Gap = 1e-5,
            Learned = true,
        };
        Method misled = StartingFrom(method, () =>
        {
            predictions++;
            return bad;
        });
        Seeded.CheckWhere(RandomSite.UpTo(3), 6, site =>
        {
            site =
                method == "trad"
                    ? site with
                    {
                        Vehicles = [],
                        Appliances = [],
                        ThermalLoads = [],
                        Reserve = null,
                    }
                    : site;
            int before = predictions;
            return Agreement.WithMilp(site, options, misled).Schedule is not null && predictions > before;
        });
    }

    [Test]
    public void The_shipped_network_saves_root_iterations_on_a_site_that_it_never_saw()
    {
        SolveOptions steps =
                new()
                {
                    Method = "steps",
                    Learned = true,
                    Threads = 1,
                },
            trad = new() { Method = "trad", Threads = 1 };
        StartNetwork untrained = new((_, shape) => new float[SafeTensors.Size(shape)]);

        Assert.That(Iterations(steps), Is.LessThan(0.7 * Iterations(steps, StartingFrom("steps", () => untrained))));
        Assert.That(Iterations(trad with { Learned = true }), Is.LessThan(0.7 * Iterations(trad)));

        static int Iterations(SolveOptions options, Method? method = null) =>
            Comparison
                .Starts(Large, 8)
                .Sum(start =>
                    CaseSolver.Solve(Large, Comparison.RootOptions(options, start), default, method).Root?.Iterations
                    ?? 0
                );
    }

    [Test]
    public void The_network_is_used_only_when_asked_for()
    {
        Assert.That(
            Bounds(Evening),
            Is.EqualTo(Bounds(Evening with { Learned = false }))
                .And.Not.EqualTo(Bounds(Evening with { Learned = true }))
        );
        SolveOptions trad = Evening with { Method = "trad", Gap = 0.01 };
        Assert.That(Bounds(trad), Is.EqualTo(Bounds(trad with { Learned = false })));

        MicrogridCase window = new CaseTimeline(Large, Evening.Start).Window(0, 12);
        WarmStart? previous = HorizonSolver
            .Solve(window, new() { Gap = 0.05 }, OperatingRules.Strict, null, default)
            .Next;
        double[][] warm = Array.ConvertAll([null, false, true], (bool? learned) =>
            HorizonSolver
                .Solve(window, new() { Learned = learned, RootOnly = true }, OperatingRules.Strict, previous, default)
                .Result.Root!.Bounds.ToArray()
        );
        Assert.That(warm[0], Is.EqualTo(warm[1]).And.Not.EqualTo(warm[2]));

        static double[] Bounds(SolveOptions options) =>
            [.. Engine.Solve(Large, options with { RootOnly = true, Threads = 1 }).Root!.Bounds];
    }

    [Test]
    public void The_result_is_the_same_on_any_number_of_threads([Values("large", "fleet")] string name)
    {
        MicrogridCase site = name == "fleet" ? BundledExamples.Fleet(40, days: 1) with { HorizonSteps = 32 } : Large;

        SolveResult[] results = Array.ConvertAll([1, 3], threads => Engine.Solve(
                site,
                new()
                {
                    Learned = true,
                    Threads = threads,
                    Gap = 0.01,
                }
            ));

        Assert.That(results[1].Root!.Bounds, Is.Not.Empty.And.EqualTo(results[0].Root!.Bounds));
        Assert.That((results[1].Objective, results[1].Nodes), Is.EqualTo((results[0].Objective, results[0].Nodes)));
    }

    [Test]
    public void A_run_is_not_resumed_with_another_start()
    {
        Succeeds("simulate small --steps 1 --learned off --out run");
        Succeeds("simulate small --steps 2 --learned off --out run --resume");

        Assert.That(Microgrid("simulate small --steps 3 --learned on --out run --resume").Code, Is.EqualTo(2));
    }

    [Test]
    public void The_solve_command_starts_as_the_library_does()
    {
        string[] roots = Array.ConvertAll(["auto", "off", "on"], learned =>
        {
            Succeeds($"solve large --root-only --start 2020-06-03T18:30 --learned {learned} --out result.json");
            return Json("result.json")["root"]!["bound"]!.ToJsonString();
        });

        Assert.That(roots[0], Is.EqualTo(roots[1]).And.Not.EqualTo(roots[2]));
        Assert.That(
            double.Parse(roots[0], System.Globalization.CultureInfo.InvariantCulture),
            Is.EqualTo(Engine.Solve(Large, Evening with { RootOnly = true }).Root!.Bound)
        );
        Assert.That(Microgrid("solve small --learned maybe").Code, Is.EqualTo(2));
    }

    /// <summary>A method with another network in place of the shipped one.</summary>
    private static Method StartingFrom(string name, Func<StartNetwork> network) =>
        MethodTable.Find(name) with
        {
            Run = (problem, options) =>
                MethodTable
                    .Find(name)
                    .Run(problem with { Settings = problem.Settings with { LoadNetwork = network } }, options),
        };

    private static HorizonGraph GraphOf(MicrogridCase site) => new(Normaliser.Normalise(Agreement.Formulate(site))!);
}
