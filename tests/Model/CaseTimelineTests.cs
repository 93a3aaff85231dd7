using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

internal sealed class CaseTimelineTests
{
    private static readonly MicrogridCase Site = Parse(
        """
        'start': '2024-01-01T00:00',
        'loads': [{'name': 'l', 'p_kw': [0, 1, 2, 3, 4, 5], 'q_kvar': 7}],
        'vehicles': [{'name': 'v', 'arrive_minute': 30, 'depart_minute': 300, 'energy_kwh': 9, 'p_max_kw': 3}],
        'appliances': [{'name': 'w', 'earliest_minute': 0, 'deadline_minute': 180, 'profile_kw': [1, 1]}]
        """
    );

    [Test]
    public void A_window_counts_from_its_own_first_step_and_arrays_from_the_cases_start()
    {
        CaseTimeline timeline = new(Site, Timestamp.Parse("2024-01-01T01:00"));

        MicrogridCase window = timeline.Window(1, 2);

        using (Assert.EnterMultipleScope())
        {
            Assert.That(timeline.StepsAvailable, Is.EqualTo(5));
            Assert.That((window.HorizonSteps, window.Start.ToString()), Is.EqualTo((2, "2024-01-01T02:00:00")));
            Assert.That(
                window.Loads[0],
                Is.EqualTo(
                    new Load
                    {
                        Name = "l",
                        PKw = StepValue.PerStep(2, 3),
                        QKvar = 7,
                    }
                )
            );
            Assert.That(
                window.Vehicles[0],
                Is.EqualTo(Site.Vehicles[0] with { ArriveMinute = -90, DepartMinute = 180 })
            );
            Assert.That(
                window.Appliances[0],
                Is.EqualTo(Site.Appliances[0] with { EarliestMinute = -120, DeadlineMinute = 60 })
            );
        }
    }

    [Test]
    public void The_step_before_the_start_can_be_cut_where_there_is_one()
    {
        CaseTimeline later = new(Site, Timestamp.Parse("2024-01-01T04:00"));

        Assert.That(new CaseTimeline(Site).Covers(-1), Is.False);
        Assert.That(Enumerable.Range(-1, 4).Select(later.Covers), Is.EqualTo(new[] { true, true, true, false }));
        Assert.That(later.Window(-1, 1).Loads[0].PKw[0], Is.EqualTo(3));
    }

    [TestCase(
        "2024-01-01T00:30",
        "loads[\"l\"].p_kw: has one entry per step from the case's start, but the start asked for, "
            + "2024-01-01T00:30:00, lies between"
    )]
    [TestCase("2023-12-31T23:00", "loads[\"l\"].p_kw: its entries begin at the case's start")]
    [TestCase(
        "2024-01-01T02:00",
        "appliances[\"w\"].deadline_minute: the window from the start, at minute 120, to minute 180 is too short"
    )]
    [TestCase("2024-01-01T04:00", "it has 6 of the 7 entries needed")]
    [TestCase("2024-01-01T00:00Z", "time_zone: is needed")]
    public void A_start_that_does_not_suit_the_case_is_refused(string start, string message) =>
        Assert.That(Refusal(() => new CaseTimeline(Site, Timestamp.Parse(start)).Require(3)), Does.Contain(message));

    [Test]
    public void Constants_last_for_ever_and_need_no_start()
    {
        CaseTimeline timeline = new(Parse("'loads': [{'name': 'l', 'p_kw': 1}]"));
        timeline.Require(int.MaxValue);

        Assert.That(
            (timeline.StepsAvailable, timeline.Covers(-1), timeline.TimeAt(5)),
            Is.EqualTo((int.MaxValue, true, (Timestamp?)null))
        );
    }

    [Test]
    public void A_case_with_no_start_begins_at_the_one_asked_for()
    {
        MicrogridCase window = new CaseTimeline(
            Site with
            {
                Start = null,
            },
            Timestamp.Parse("2030-06-01T12:00-05:00")
        ).Window(1, 1);

        Assert.That((window.Start.ToString(), window.Loads[0].PKw[0]), Is.EqualTo(("2030-06-01T13:00:00-05:00", 1.0)));
    }

    [Test]
    public void A_fault_late_in_a_long_run_is_found_before_it_begins()
    {
        double[] demand = new double[2000];
        demand[1500] = -1;
        CaseTimeline timeline = new(
            Site with
            {
                Loads =
                [
                    new()
                    {
                        Name = "l",
                        Kind = LoadKind.Interruptible,
                        PKw = demand,
                    },
                ],
            }
        );
        timeline.Require(1500);

        Assert.That(Refusal(() => timeline.Require(1501)), Does.Contain("p_kw in step 1500"));
    }
}
