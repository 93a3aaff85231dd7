using System.Text;
using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SampleFiles;
using static MicrogridEngine.Tests.SeriesSite;

namespace MicrogridEngine.Tests;

internal sealed class FormatTests
{
    private static readonly Dictionary<string, Func<byte[]>> Formats = new()
    {
        ["Latin-1"] = () => Encoding.Latin1.GetBytes(Text),
        ["UTF-16 with no mark"] = () => Encoding.Unicode.GetBytes(Text),
        ["UTF-16, big-endian"] = () => Encoding.BigEndianUnicode.GetBytes('\uFEFF' + Text),
        ["UTF-8 with a mark"] = () => Encoding.UTF8.GetBytes('\uFEFF' + Text),
        ["UTF-32"] = () => Encoding.UTF32.GetBytes('\uFEFF' + Text),
        ["carriage returns"] = () => Encoding.UTF8.GetBytes(Text.Replace('\n', '\r')),
        ["gzip"] = () => Gzip(Encoding.UTF8.GetBytes(Text)),
        ["xlsx"] = Workbook,
        ["Parquet"] = SampleFiles.Parquet,
    };

    private static IEnumerable<string> FormatNames => Formats.Keys;

    [TestCaseSource(nameof(FormatNames))]
    public void A_file_is_known_by_its_content(string format)
    {
        SeriesSummary summary = Describe(Formats[format](), "wärme");

        Assert.That(
            (summary.Rows, summary.First.Clock, summary.StepMinutes, summary.Columns[0].Sum),
            Is.EqualTo((2, new DateTime(2024, 1, 1), 60.0, 3.234))
        );
    }

    [Test]
    public void A_download_that_was_cut_off_is_refused([Values("gzip", "xlsx", "Parquet")] string format) =>
        Assert.That(Refusal(() => Describe(Formats[format]()[..^12])), Does.Contain("cut off"));

    [Test]
    public void Other_files_are_refused_with_what_to_do()
    {
        Assert.That(
            Refusal(() => Describe(Zip(("a.csv", Text)))),
            Does.Contain("a zip archive but not an xlsx workbook; unpack it")
        );
        Assert.That(Refusal(() => Describe([0xD0, 0xCF, 0x11, 0xE0, 0, 0, 0, 0])), Does.Contain("not a text file"));
        Assert.That(
            Refusal(() => Describe("Date;Hours;x\n01.01.2024;night;1\n01.01.2024;day;2\n")),
            Does.Contain("line 2: column 1 must hold a time")
        );
    }
}
