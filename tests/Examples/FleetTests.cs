using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Examples;

public sealed class FleetTests : Workspace
{
    [Test]
    public void The_name_stands_for_a_thousand_homes_with_about_two_devices_each_a_day()
    {
        MicrogridCase site = BundledExamples.Load("fleet");
        Assert.That(site.Storage.Length, Is.InRange(250, 350));
        Assert.That(
            site.Vehicles.Count(car => car.DepartMinute <= 24 * 60),
            Is.InRange(650, 750).And.EqualTo(site.Vehicles.Length / 2)
        );
        Assert.That(site.Appliances.Length, Is.InRange(1900, 2100));
        Assert.That(new Simulation(site, new() { Steps = 2 * 96 }).Warnings, Is.Empty);
    }

    [Test]
    public void The_seed_decides_the_fleet_and_later_days_leave_the_first_alone()
    {
        MicrogridCase one = BundledExamples.Fleet(40, seed: 3, days: 1),
            three = BundledExamples.Fleet(40, seed: 3, days: 3);
        MicrogridCase firstOfThree = three with
        {
            Vehicles = three.Vehicles[..one.Vehicles.Length],
            Appliances = three.Appliances[..one.Appliances.Length],
        };
        Assert.That(new CaseTimeline(firstOfThree).Window(0, 96).ToJson(), Is.EqualTo(one.ToJson()));
        Assert.That(BundledExamples.Fleet(40, seed: -3, days: 1).ToJson(), Is.Not.EqualTo(one.ToJson()));
    }

    [Test]
    public void A_written_fleet_is_the_generated_one()
    {
        Succeeds("example fleet --homes 30 --seed 7 --days 1 --out site");
        Assert.That(
            MicrogridCase.Load("site/fleet.json").ToJson(),
            Is.EqualTo(BundledExamples.Fleet(30, 7, 1).ToJson())
        );
        Assert.That(
            Microgrid("example fleet --homes 31 --out site").Errors,
            Does.Contain("already exists and differs")
        );
    }

    [Test]
    public void Cars_are_charged_behind_an_import_limit_that_binds()
    {
        MicrogridCase site = BundledExamples.Fleet(homes: 6);
        SolveResult result = Engine.Solve(site, new() { Method = "milp", Gap = 0.05 });
        Assert.That(result.Report!.VehicleShortfallKwh, Is.Zero);
        Assert.That(
            result.Schedule!.Grid.PKw.Max(),
            Is.EqualTo(((MarketGrid)site.Grid!).ImportLimitKw[0]).Within(1e-6)
        );
    }

    [TestCase("example fleet --homes 0", "homes: must be from 1 to 1000000, not 0")]
    [TestCase("example fleet --days 8", "days: must be from 1 to 7, not 8")]
    [TestCase("example fleet --homes 1000000 --days 3", "homes times days")]
    [TestCase("example home --homes 5", "--homes: is only for the example 'fleet'")]
    public void A_bad_size_is_refused(string command, string cause)
    {
        Outcome outcome = Microgrid(command);
        Assert.That(outcome.Code, Is.EqualTo(2));
        Assert.That(outcome.Errors, Does.Contain(cause));
    }
}
