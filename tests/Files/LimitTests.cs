using System.Text;
using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SeriesSite;

namespace MicrogridEngine.Tests;

/// <summary>Input past a stated limit is refused before it is read in full.</summary>
internal sealed class LimitTests
{
    [TestCase("a.json", Sizes.LargestWholeFileBytes)]
    [TestCase("a.m", Sizes.LargestMatpowerBytes)]
    [TestCase("a.csv", Sizes.LargestTableBytes)]
    [Platform(Exclude = "Win", Reason = "A file of nothing takes up its whole length there.")]
    public void A_file_is_refused_by_its_length(string name, long limit)
    {
        using ScratchFolder folder = new();
        using (FileStream sparse = File.Create(folder.PathOf(name)))
        {
            sparse.SetLength(limit + 1);
        }

        string path = folder.PathOf(name);
        Assert.That(
            Refusal(() =>
                _ = name switch
                {
                    "a.json" => MicrogridCase.Load(path),
                    "a.m" => NetworkImport.Load(path),
                    _ => (object)SeriesSet.Load([path]),
                }
            ),
            Does.Contain($"larger than the {limit >> 20} MB")
        );
    }

    [Test]
    public void Deep_nesting_is_refused()
    {
        string brackets = new('[', 100_000);

        Assert.That(
            Refusal(() => Parse($"'description': {brackets}")),
            Does.Contain("nested deeper than the 64 levels")
        );
        Assert.That(
            Refusal(() => NetworkFiles.Import("a.m", $"x = {brackets}")),
            Does.Contain("nested deeper than the 64 levels")
        );
    }

    [Test]
    public void A_small_file_that_would_fill_the_memory_is_refused()
    {
        string padding = string.Concat(Enumerable.Repeat(new string(' ', 1 << 16) + "\n", 400));

        Assert.That(
            Refusal(() => Describe(SampleFiles.Gzip(Encoding.UTF8.GetBytes(SampleFiles.Text + padding)))),
            Does.Contain("more than 200 times its size")
        );
        Assert.That(
            Refusal(() => Describe(SampleFiles.Zip(("xl/workbook.xml", padding)))),
            Does.Contain("more than 200 times its size")
        );
        Assert.That(
            Refusal(() =>
                NetworkFiles.Import(
                    "a.m",
                    $"x = [1 1];\n{string.Concat(Enumerable.Repeat("x = [x x x x x x x x];\n", 4))}y = x(x, x);"
                )
            ),
            Does.Contain("numbers that are allowed")
        );
    }

    [Test]
    public void Too_many_columns_or_steps_are_refused()
    {
        Assert.That(
            Refusal(() => Describe($"time{new string(',', Sizes.MostColumns)}x\n")),
            Does.Contain("200000 columns")
        );
        Assert.That(
            Refusal(() => MicrogridCase.Parse(Requote("{'step_minutes': 5, 'horizon_steps': 2000001}"))),
            Does.Contain("horizon_steps").And.Contain("2000000")
        );
    }
}
