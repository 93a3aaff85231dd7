using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Examples;

public sealed class ExampleTests : Workspace
{
    private const int RowsPerDay = 288;

    private static readonly Dictionary<string, double[]> Year = SyntheticYear.Columns(loads: 3, solar: 2, wind: 2);

    private static IEnumerable<string> WithAYear =>
        BundledExamples.Names.Except([BundledExamples.FleetName, ProposalSite.Name]);

    [TestCaseSource(nameof(WithAYear))]
    public void An_example_covers_a_year_and_draws_no_warning(string name)
    {
        MicrogridCase site = BundledExamples.Load(name);
        CaseTimeline timeline = new(site);
        Assert.That(timeline.StepsAvailable * site.StepMinutes, Is.EqualTo(366 * 24 * 60));
        Assert.That(timeline.Warnings(site.HorizonSteps), Is.Empty);
        Assert.That(new Simulation(site, new() { Steps = 48 }).Warnings, Is.Empty);
    }

    [Test]
    public void The_feeder_has_its_published_load()
    {
        Assert.That(BaranWuFeeder.Branches.Sum(branch => branch.LoadKw), Is.EqualTo(3715));
        Assert.That(BaranWuFeeder.Branches.Sum(branch => branch.LoadKvar), Is.EqualTo(2300));
    }

    [Test]
    public void A_written_example_is_the_bundled_one()
    {
        Succeeds("example home --out site");
        Succeeds("solve site/home.json --out written.json");
        Succeeds("solve home --out bundled.json");
        Assert.That(
            Json("written.json")["devices"]!.ToJsonString(),
            Is.EqualTo(Json("bundled.json")["devices"]!.ToJsonString())
        );
    }

    [Test]
    public void A_column_is_the_same_whichever_others_are_generated() =>
        Assert.That(
            SyntheticYear.Columns(loads: 0, solar: 0, wind: 1)["wind_1"].SequenceEqual(Year["wind_1"]),
            Is.True
        );

    [Test]
    public void Solar_has_nights_seasons_and_cloud_ramps()
    {
        double[] solar = Year["pv_1"];
        Assert.That(solar.Where((_, row) => row % RowsPerDay < 48).Max(), Is.Zero);
        Assert.That(Days(solar, 150, 60).Average(), Is.GreaterThan(1.5 * Days(solar, 0, 45).Average()));
        Assert.That(
            solar.Zip(solar.Skip(1)).Count(pair => Math.Abs(pair.First - pair.Second) > 0.15),
            Is.GreaterThan(500)
        );
        Assert.That(solar.Average(), Is.InRange(0.15, 0.3));
    }

    [Test]
    public void Wind_has_lulls_of_hours_and_spells_at_rated_power()
    {
        double[] wind = Year["wind_1"];
        Assert.That(wind.Chunk(36).Count(threeHours => threeHours.Max() < 0.02), Is.GreaterThan(20));
        Assert.That(wind.Count(share => share == 1), Is.GreaterThan(1000));
        Assert.That(wind.Average(), Is.InRange(0.25, 0.4));
    }

    [Test]
    public void Offices_draw_less_at_the_weekend() =>
        Assert.That(Days(Year["load_2"], 3, 2).Average(), Is.LessThan(0.9 * Days(Year["load_2"], 5, 5).Average()));

    private static IEnumerable<double> Days(double[] column, int first, int count) =>
        column.Skip(first * RowsPerDay).Take(count * RowsPerDay);
}
