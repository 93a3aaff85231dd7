using System.Text;
using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

internal sealed class SeriesTests
{
    private const string Hourly = "time,x\n2024-01-01T00:00,1\n2024-01-01T01:00,2\n2024-01-01T02:00,6\n";

    [TestCase(60, new[] { 1.0, 2, 6 })]
    [TestCase(30, new[] { 1.0, 1, 2, 2, 6, 6 })]
    [TestCase(180, new[] { 3.0 })]
    [TestCase(40, new[] { 1, 1.5, 2, 6 })]
    [TestCase(90, new[] { 4 / 3.0, 14 / 3.0 })]
    public void Finer_steps_hold_and_coarser_steps_take_the_mean(double stepMinutes, double[] expected) =>
        Assert.That(
            AllSteps(new CaseTimeline(Site("", Hourly) with { StepMinutes = stepMinutes })),
            Is.EqualTo(expected).Within(1e-12)
        );

    [TestCase("\uFEFFtime,x\r\n2024-01-01T00:00:00,1\r\n2024-01-01T01:00:00,2\r\n\r\n\r\n")]
    [TestCase("\"time\",\"x\",\"a;b;c;d\"\n\"2024-01-01 00:00\",\"1\",\"one, two\"\n\"2024-01-01 01:00\",\"2\",")]
    [TestCase("\ntime; x ;\n2024-01-01T00:00Z; 1.0 ;\n;;\n2024-01-01T02:00:00.000+01:00; 2e0;\n")]
    [TestCase(",X,time\n0, 1, 2024-01-01T00:00\n1, 2, 2024-01-01T01:00\n")]
    [TestCase("time,X,x\n2024-01-01T00:00,8,1\n2024-01-01T01:00,9,2\n")]
    [TestCase("\tx\n2024-01-01T00:00\t1\n2024-01-01T01:00\t+2\n")]
    [TestCase("time;x\n2024-01-01T00:00;1,0\n01/01/2024 01:00;2")]
    public void Files_are_read_as_people_save_them(string csv) =>
        Assert.That(AllSteps(new CaseTimeline(Site("", csv))), Is.EqualTo(new[] { 1, 2 }));

    [Test]
    public void Utf16_is_read()
    {
        using ScratchFolder folder = new();
        File.WriteAllText(folder.PathOf("a.csv"), Hourly, Encoding.Unicode);

        Assert.That(
            AllSteps(new CaseTimeline(Site("") with { Series = SeriesSet.Load([folder.PathOf("a.csv")]) })),
            Is.EqualTo(new[] { 1, 2, 6 })
        );
    }

    [Test]
    public void Files_are_joined_by_instant_from_the_latest_first_row()
    {
        CaseTimeline timeline = new(
            Site(
                "'renewables': [{'name': 'pv', 'p_kw': {'series': 'y', 'scale': 10, 'offset': 1}}],",
                "time,x\n2024-01-01T00:00Z,1\n2024-01-01T01:00Z,2\n2024-01-01T02:00Z,6\n",
                "time,y\n2024-01-01T03:00+02:00,1\n2024-01-01T03:30+02:00,2\n2024-01-01T04:00+02:00,3\n2024-01-01T04:30+02:00,4\n"
            )
        );

        Assert.That(timeline.TimeAt(0).ToString(), Is.EqualTo("2024-01-01T03:00:00+02:00"));
        Assert.That(AllSteps(timeline), Is.EqualTo(new[] { 2, 6 }));
        Assert.That(timeline.Window(0, 2).Renewables[0].PKw.InSteps(2), Is.EqualTo(new[] { 16, 36 }));
    }

    [TestCase("2024-03-31T01:00,1\n2024-03-31T03:00,2\n2024-03-31T04:00,3", "2024-03-31T04:00:00+02:00")]
    [TestCase("2024-10-27T02:00,1\n2024-10-27T02:00,2\n2024-10-27T03:00,3", "2024-10-27T03:00:00+01:00")]
    public void Steps_stay_equal_in_elapsed_time_when_the_clocks_change(string rows, string thirdStep)
    {
        CaseTimeline timeline = new(Site("'time_zone': 'Europe/Berlin',", "time,x\n" + rows));

        Assert.That(AllSteps(timeline), Is.EqualTo(new[] { 1, 2, 3 }));
        Assert.That(timeline.TimeAt(2).ToString(), Is.EqualTo(thirdStep));
    }

    [TestCase("", "a.csv: the file is empty")]
    [TestCase("time,x\n", "a.csv: there are no rows under the header")]
    [TestCase("time,x\n2024-01-01T00:00,1", "a.csv: a series needs at least two rows")]
    [TestCase("2024-01-01T00:00,1\n2024-01-01T01:00,2", "a.csv: line 1: expected a header")]
    [TestCase("time,x\n2024-01-01T00:00,1\n\n2024-01-01T25:00,2", "a.csv: line 4: column 1 must hold a time such as")]
    [TestCase("time,x\n2024-02-30T00:00,1", "a.csv: line 2: no column holds a time such as")]
    [TestCase("time,x\n2024-01-01T00:00,1\n2024-01-01T00:00,2", "a.csv: line 3: times must rise")]
    [TestCase("time,x\n2024-01-01T00:00,1\n2024-01-01T01:00Z,2", "a.csv: line 3: times with and without an offset")]
    [TestCase("time,x\n2024-01-01T00:00,1,5", "a.csv: line 2: the row has 3 cells, but the header has 2")]
    [TestCase(
        "time,x\n2024-01-01T00:00,1\n2024-01-01T01:00,NaN",
        "a.csv: line 3: column 'x' at 2024-01-01T01:00:00 holds 'NaN'"
    )]
    [TestCase("time,x\n2024-01-01T00:00,1\n2024-01-01T01:00,12 kW", "holds '12 kW'")]
    [TestCase("time,x\n2024-01-01T00:00,1\n2024-01-01T01:00,1.200.5", "holds '1.200.5'")]
    [TestCase("time,x\n2024-01-01T00:00,1\n2024-01-01T01:00,.", "holds '.'")]
    [TestCase("time,x\n2024-01-01T00:00,1\n2024-01-01T01:00,-", "holds '-'")]
    [TestCase(
        "time,x\n2024-01-01T00:00,1\n2024-01-01T01:00",
        "a.csv: line 3: column 'x' at 2024-01-01T01:00:00 is empty"
    )]
    [TestCase(
        "time,x\n2024-01-01T00:00,1\n2024-01-01T01:00,2\n2024-01-01T04:00,2",
        "a.csv: column 'x' has a gap from 2024-01-01T02:00:00 to 2024-01-01T04:00:00"
    )]
    [TestCase("time,x1\n2024-01-01T00:00,1\n2024-01-01T01:00,2", "a.csv; the nearest is 'x1'")]
    [TestCase("time,x,x\n2024-01-01T00:00,1,1\n2024-01-01T01:00,2,2", "a.csv has it twice")]
    public void A_bad_series_is_refused_with_its_file_and_place(string csv, string message) =>
        Assert.That(Refusal(() => AllSteps(new CaseTimeline(Site("", csv)))), Does.Contain(message));

    [Test]
    public void Damage_to_any_character_gives_values_or_an_input_error()
    {
        int refused = 0;
        foreach (char damage in "\",;\n\r\0-9Z")
        {
            for (int index = 0; index < Hourly.Length; index++)
            {
                try
                {
                    CaseTimeline timeline = new(
                        Site("'time_zone': 'Europe/Berlin',", Hourly[..index] + damage + Hourly[(index + 1)..])
                    );
                    Assert.That(timeline.Window(0, 3).Loads[0].PKw.InSteps(3).All(double.IsFinite));
                }
                catch (InputException)
                {
                    refused++;
                }
            }
        }

        Assert.That(refused, Is.GreaterThan(Hourly.Length));
    }

    [Test]
    public void Faults_between_a_case_and_its_series_are_explained()
    {
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                Refusal(() => _ = new CaseTimeline(Site(""))),
                Does.Contain("loads[\"l\"].p_kw: uses the series 'x', but the case has no series_files")
            );
            Assert.That(
                Refusal(() => _ = new CaseTimeline(Site("", Hourly, Hourly))),
                Does.Match("it is in both .*a.csv and .*b.csv")
            );
            Assert.That(
                Refusal(() => _ = new CaseTimeline(Site("", Hourly, "time,y\n2025-01-01,1\n2025-01-02,1"))),
                Does.Match(
                    "do not overlap.*a.csv covers 2024-01-01T00:00:00 to 2024-01-01T03:00:00.*b.csv covers "
                        + "2025-01-01T00:00:00 to 2025-01-03T00:00:00"
                )
            );
            Assert.That(
                Refusal(() => _ = new CaseTimeline(Site("'start': '2024-01-01T00:00Z',", Hourly))),
                Does.Contain("time_zone: is needed")
            );
            Assert.That(
                Refusal(() => Site("'time_zone': 'Europe/Berlin',", "time,x\n2024-03-31T02:30,1")),
                Does.Contain("line 2: 2024-03-31T02:30:00 does not exist in Europe/Berlin")
            );
            Assert.That(
                Refusal(() => new CaseTimeline(Site("", Hourly)).Require(4)),
                Does.Match("p_kw: the series 'x' is too short: .*a.csv covers .* 4 steps")
            );
            Assert.That(
                Refusal(() => new CaseTimeline(Site("", Hourly), Timestamp.Parse("2023-12-31")).Require(1)),
                Does.Contain("from 2023-12-31T00:00:00")
            );
        }
    }

    [Test]
    public void Gaps_and_bad_cells_matter_only_where_they_are_used()
    {
        MicrogridCase site = Site(
            "",
            "time,x,note\n2024-01-01T00:00,?,a\n2024-01-01T01:00,2,b\n2024-01-01T02:00,3,c\n2024-01-01T05:00,4,d"
        );
        CaseTimeline timeline = new(site, Timestamp.Parse("2024-01-01T01:00"));

        Assert.That(timeline.Window(0, 2).Loads[0].PKw.InSteps(2), Is.EqualTo(new[] { 2, 3 }));
        Assert.That(
            Enumerable.Range(-2, 8).Select(timeline.Covers),
            Is.EqualTo(new[] { false, false, true, true, false, false, true, false })
        );
    }

    [Test]
    public void Columns_built_in_code_are_copied_and_can_be_joined()
    {
        double[] values = [1, 3, 5, 7];
        Timestamp start = Timestamp.Parse("2024-01-01");
        SeriesSet series = SeriesSet
            .FromColumns(start, 1440, new Dictionary<string, double[]> { ["y"] = [0] })
            .Join(SeriesSet.FromColumns(start, 30, new Dictionary<string, double[]> { ["x"] = values }));
        values[0] = 100;

        Assert.That(AllSteps(new CaseTimeline(Site("") with { Series = series })), Is.EqualTo(new[] { 2, 6 }));
        Assert.That(
            Refusal(() =>
                SeriesSet.FromColumns(start, 30, new Dictionary<string, double[]> { ["x"] = [1], ["y"] = [1, 2] })
            ),
            Does.Contain("same number of values")
        );
        Assert.That(
            Refusal(() => SeriesSet.FromColumns(start, double.NaN, new Dictionary<string, double[]> { ["x"] = [1] })),
            Does.Contain("a step of at least")
        );
    }

    /// <summary>A case whose one load is the column x, with the files a.csv, b.csv and so on.</summary>
    private static MicrogridCase Site(string fields, params string[] files)
    {
        using ScratchFolder folder = new();
        IEnumerable<string> names = files.Select(
            (text, index) => $"'{Path.GetFileName(folder.Write($"{(char)('a' + index)}.csv", text))}'"
        );
        return MicrogridCase.Parse(
            With(
                $"{fields} 'series_files': [{string.Join(',', names)}], 'loads': [{{'name': 'l', 'p_kw': "
                    + $"{{'series': 'x'}}}}]"
            ),
            folder.Root
        );
    }

    private static double[] AllSteps(CaseTimeline timeline) =>
        timeline.Window(0, timeline.StepsAvailable).Loads[0].PKw.InSteps(timeline.StepsAvailable);
}
