using System.Text;
using MicrogridEngine.Reports;
using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

/// <summary>
/// Damages good files at random, by seed. Each must then be read, or be refused in one line that names it.
/// </summary>
internal sealed class FuzzTests
{
    private static readonly int Rounds = 150 * Seeded.Multiple;

    private static readonly string[] Splinters =
    [
        "\"",
        "'",
        ",",
        ";",
        ".",
        ":",
        "-",
        "/",
        "\n",
        "\r",
        "\t",
        " ",
        "\0",
        "[",
        "]",
        "{",
        "}",
        "(",
        ")",
        "\\",
        "%",
        "0",
        "1",
        "9",
        "24:00",
        "+14:00",
        "Z",
        "0001",
        "9999",
        "1e308",
        "1e-320",
        "-1",
        "NaN",
        "null",
        "true",
        "\"\"",
        "[]",
        "{}",
        "99999999999999999999",
        "\\ud800",
        "\uFEFF",
        "é",
        "Total",
    ];

    private static readonly Dictionary<string, (string Name, Func<byte[]> Sample, Action<string> Read)> Targets = new()
    {
        ["case"] = (
            "a.json",
            Utf8(
                Complete.Replace("{\"series\": \"sun\", \"scale\": 40, \"offset\": 1}", "4", StringComparison.Ordinal)
            ),
            path => Use(MicrogridCase.Load(path))
        ),
        ["local series"] = (
            "a.csv",
            Utf8(
                "Titel\nDatum;Zeit;x;Art\n27.10.2024;01:00;1,5;a\n27.10.2024;02:00;-;a\n27.10.2024;02:00;1.002,5;a\n27.10.2024;03:00;4;a\nSumme;;9\n"
            ),
            ReadSeries
        ),
        ["series with offsets"] = (
            "a.csv",
            Utf8(
                "x,time\n1,2024-03-31T00:00Z\n2,2024-03-31 "
                    + "02:00:00+01:00\n3,2024-03-31T02:00:00.5Z\n4,2024-03-31T03:00Z\n"
            ),
            ReadSeries
        ),
        ["typical year"] = (
            "a.csv",
            Utf8("Time Zone,-7\nMonth,Day,Hour,x\n2,28,22,1\n2,28,23,2\n3,1,0,3\n3,1,1,4\n3,1,2,5\n"),
            ReadSeries
        ),
        ["days in rows"] = (
            "a.csv",
            Utf8("Day,00:00,06:00,12:00,18:00\n13/09/24,1,2,3,4\n14/09/24,5,6,7,8\n"),
            ReadSeries
        ),
        ["gzip"] = ("a.csv", () => SampleFiles.Gzip(Encoding.UTF8.GetBytes(SampleFiles.Text)), ReadSeries),
        ["device table"] = (
            "a.csv",
            Utf8("name;earliest;deadline;profile_kw\na;13/01/2024 18:00;14/01/2024 07:00;2 0,5\nb;6 PM;23:00;[1, 2]\n"),
            ReadTable
        ),
        ["MATPOWER"] = ("a.m", Utf8(NetworkFiles.BaranWu), path =>
            PowerFlow.OfLoads(NetworkImport.Load(path).Case with { SourceFile = path })
        ),
        ["pandapower"] = ("a.json", Utf8(NetworkFiles.Pandapower), path => NetworkImport.Load(path, root: "0")),
        ["result"] = (
            "a.json",
            () =>
                Encoding.UTF8.GetBytes(
                    (
                        Engine.Solve(
                            Parse("'start': '2024-01-01', 'loads': [{'name': 'l', 'p_kw': 1}]"),
                            new() { Emergency = true }
                        ) with
                        {
                            Seconds = 1,
                            Root = null,
                        }
                    ).ToJson()
                ),
            ReadReport
        ),
        ["run"] = (
            "totals.csv",
            Utf8(
                "time,format,step,step_minutes,gap,cost:grid,grid_kw\n2024-01-01T00:00:00+01:00,1,0,60,,1,5\n2024-01-01T01:00:00+01:00,1,1,60,0.1,2,-5\n"
            ),
            ReadReport
        ),
    };

    private static IEnumerable<string> TargetNames => Targets.Keys;

    [TestCaseSource(nameof(TargetNames))]
    public void Damage_gives_a_reading_or_a_clear_error(string target)
    {
        (string name, Func<byte[]> sample, Action<string> read) = Targets[target];
        using ScratchFolder folder = new();
        (string path, byte[] whole, int refused) = (folder.PathOf(name), sample(), 0);
        File.WriteAllBytes(path, whole);
        read(path);
        for (int seed = 0; seed < Rounds; seed++)
        {
            byte[] damaged = Damage(whole, new Random(seed));
            File.WriteAllBytes(path, damaged);
            try
            {
                read(path);
            }
            catch (InputException error)
                when (error.Message.Contains(folder.Root, StringComparison.Ordinal)
                    && !error.Message.Any(char.IsControl)
                )
            {
                refused++;
            }
            catch (Exception error)
            {
                Assert.Fail($"Seed {seed}: {error}\n{Encoding.UTF8.GetString(damaged)}");
            }
        }

        Assert.That(refused, Is.GreaterThan(Rounds / 10));
    }

    private static Func<byte[]> Utf8(string text) => () => Encoding.UTF8.GetBytes(text);

    private static byte[] Damage(byte[] bytes, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int from = random.Next(bytes.Length + 1),
                to = Math.Min(bytes.Length, from + random.Next(4)),
                source = random.Next(bytes.Length + 1);
            byte[] put = random.Next(8) switch
            {
                0 => [],
                1 => [(byte)random.Next(256)],
                2 => bytes[source..Math.Min(bytes.Length, source + random.Next(40))],
                _ => Encoding.UTF8.GetBytes(Splinters[random.Next(Splinters.Length)]),
            };
            bytes = [.. bytes[..from], .. put, .. random.Next(30) == 0 ? [] : bytes[to..]];
        }

        return bytes;
    }

    private static void Use(MicrogridCase site)
    {
        CaseTimeline timeline = new(site);
        int steps = Math.Clamp(timeline.StepsAvailable, 1, 2);
        timeline.Require(steps);
        timeline.Warnings(steps);
    }

    private static void ReadSeries(string path)
    {
        string column = new SeriesFile(path).Describe().Columns[0].Name;
        foreach (
            (string? zone, SeriesKind kind) in ((string?, SeriesKind)[])
                [(null, SeriesKind.Energy), ("Europe/Berlin", SeriesKind.Total)]
        )
        {
            Load load = new() { Name = "l", PKw = StepValue.FromColumns([column], kind, MissingValues.Interpolate) };
            Use(
                new()
                {
                    StepMinutes = 30,
                    HorizonSteps = 1,
                    SourceFile = path,
                    TimeZone = zone,
                    Series = SeriesSet.Load([path], zone),
                    Loads = [load],
                }
            );
        }
    }

    private static void ReadTable(string path)
    {
        string site = Path.ChangeExtension(path, "json");
        File.WriteAllText(
            site,
            With("'start': '2024-01-13T12:00', 'time_zone': 'Europe/Berlin', 'appliances': {'table': 'a.csv'}")
        );
        Use(MicrogridCase.Load(site));
    }

    private static void ReadReport(string path)
    {
        Outcome outcome = RunReader.FolderOf(path) is { } folder
            ? RunReader.Read(folder)
            : JsonInput.Load(path, ResultReader.Read);
        HtmlPage.Write(Stream.Null, "title", outcome);
    }
}
