using System.Diagnostics;
using System.Globalization;
using System.Text;
using MicrogridEngine.Interop.Highs;
using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

/// <summary>What other programs and other systems need of the engine.</summary>
internal sealed class PortabilityTests
{
    [Test]
    public void An_exported_constant_is_a_fixed_column()
    {
        using ScratchFolder folder = new();
        string fields =
            "'generators': [{'name': 'g', 'p_max_kw': 5, 'cost_per_kwh': 1, 'stop_cost': 30, 'initial': {'on': true}}]";
        Engine.Export(Parse(fields), folder.PathOf("a.mps"));

        string[][] lines =
        [
            .. File.ReadLines(folder.PathOf("a.mps"))
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)),
        ];
        string objective = lines.First(line => line is ["N", _])[1];

        // A unit that is running is charged for its stop at the outset.
        Assert.That(
            double.Parse(lines.Single(line => line is ["constant", _, _])[2], CultureInfo.InvariantCulture),
            Is.EqualTo(30)
        );
        Assert.That(lines.Where(line => line is ["FX", _, "constant", "1"]), Has.Exactly(1).Items);
        Assert.That(lines.SkipWhile(line => line is not ["RHS"]).SelectMany(line => line), Has.None.EqualTo(objective));
    }

    [Test]
    public void The_command_writes_utf8_in_any_locale()
    {
        using ScratchFolder folder = new();
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "microgrid.dll"),
            "series",
            folder.Write("a.csv", SampleFiles.Text),
        ];
        ProcessStartInfo start = new("dotnet", arguments)
        {
            RedirectStandardOutput = true,
            StandardOutputEncoding = Encoding.UTF8,
        };
        start.Environment["LC_ALL"] = "en_US.ISO-8859-1";
        using Process program = Process.Start(start)!;

        Assert.That(program.StandardOutput.ReadToEnd(), Does.Contain("Wärme"));
    }

    [Test]
    public void A_missing_cpp_runtime_is_named()
    {
        Assert.That(() => HighsHandle.RequireCppRuntime(_ => true), Throws.Nothing);
        Assert.That(
            () => HighsHandle.RequireCppRuntime(library => library != "vcruntime140_1.dll"),
            Throws
                .TypeOf<DllNotFoundException>()
                .With.Message.Match(@"Visual C\+\+ Redistributable.*vcruntime140_1\.dll")
        );
    }
}
