using System.Diagnostics;

namespace MicrogridEngine.Tests.Cli;

/// <summary>No output replaces an input of the same command.</summary>
public sealed class InputGuardTests : Workspace
{
    private const string Series = "time,town\n2026-01-01T00:00,5\n2026-01-01T01:00,6\n2026-01-01T02:00,7\n";

    [SetUp]
    public void WriteInputs()
    {
        WriteCase("load.csv");
        File.WriteAllText("stores.csv", "name,charge_kw,discharge_kw,e_max_kwh,e_initial_kwh\nstore,1,1,2,1\n");
        File.WriteAllText("mine.csv", Series);
        File.WriteAllText("now.json", """{"time": "2026-01-01T00:00"}""");
        File.WriteAllText("net.safetensors", "weights");
    }

    [TestCase("export site.json --out site.json")]
    [TestCase("export site.json --out none/../stores.csv")]
    [TestCase("solve site.json --out load.csv")]
    [TestCase("solve site.json --out ./stores.csv")]
    [TestCase("solve site.json --series mine.csv --out mine.csv")]
    [TestCase("solve small site.json --out .")]
    [TestCase("solve site.json --method gnn-l2 --weights net.safetensors --out net.safetensors")]
    [TestCase("solve site.json --out both.svg --plot both.svg")]
    [TestCase("step site.json --state state.json --measured now.json --out now.json")]
    [TestCase("step site.json --state state.json --forecast-file mine.csv --out mine.csv")]
    [TestCase("step site.json --state now.json --measured now.json")]
    [TestCase("step site.json --state state.json --out state.json.lock")]
    [TestCase("import now.json --out now.json")]
    public void An_output_that_is_an_input_is_refused(string command) => IsRefused(command);

    [TestCase("solve site.json --out here/load.csv")]
    [TestCase("solve here/site.json --out stores.csv")]
    [TestCase("solve site.json --plot link.svg")]
    [TestCase("step site.json --state new.json --out here/here/new.json")]
    [TestCase("simulate site.json --steps 1 --out run")]
    [TestCase("collect site.json --out run")]
    [Platform(Exclude = "Win")]
    public void So_is_one_that_is_linked_to_an_input(string command)
    {
        Directory.CreateSymbolicLink("here", ".");
        Directory.CreateDirectory("run");
        File.CreateSymbolicLink("link.svg", "run/../load.csv");
        File.CreateSymbolicLink("run/site-duals-00000.safetensors", "../stores.csv");
        using Process hardLink = Process.Start("ln", "load.csv run/dispatch.csv");
        hardLink.WaitForExit();
        IsRefused(command);
    }

    [TestCase("simulate site.json --steps 1", "")]
    [TestCase("simulate site.json --steps 1 --baseline load-following", "baseline")]
    [TestCase("compare site.json --steps 1 --controllers mpc", "")]
    [TestCase("compare site.json --steps 1 --methods milp,steps", "")]
    public void No_file_that_a_command_puts_in_its_folder_may_be_an_input(string command, string within)
    {
        Succeeds($"{command} --out first");
        string[] written = Directory.GetFiles(Path.Combine("first", within), "*", SearchOption.AllDirectories);
        Assert.That(written, Has.Length.AtLeast(6));
        foreach (string path in written)
        {
            WriteCase(path.Replace('\\', '/'));
            IsRefused($"{command} --out first");
        }
    }

    [Test]
    public void A_report_replaces_no_file_of_its_run()
    {
        Succeeds("simulate site.json --steps 1 --out run");
        IsRefused("report run --out run/checkpoint.json");
        Succeeds("report run");
    }

    [Test]
    public void A_copy_of_an_input_may_be_replaced()
    {
        File.Copy("load.csv", "copy.csv");
        File.SetLastWriteTimeUtc("copy.csv", File.GetLastWriteTimeUtc("load.csv"));
        Succeeds("solve site.json --out copy.csv");
    }

    [Test]
    public void The_library_guards_the_files_that_it_knows()
    {
        WriteCase("monthly.csv");
        MicrogridCase site = MicrogridCase.Load("site.json");
        Assert.That(
            () => new Simulation(site, new() { Steps = 1, OutputFolder = "." }),
            Throws.TypeOf<InputException>().With.Message.Contains("monthly.csv")
        );
        Assert.That(
            () => Engine.Export(site, "stores.csv"),
            Throws.TypeOf<InputException>().With.Message.Contains("would replace")
        );
    }

    [Test]
    public void A_parsed_case_keeps_its_tables_safe_too()
    {
        MicrogridCase site = MicrogridCase.Parse(File.ReadAllText("site.json"));
        Assert.That(
            () => Engine.Export(site, "stores.csv"),
            Throws.TypeOf<InputException>().With.Message.Contains("would replace")
        );
        Assert.That(File.ReadAllText("stores.csv"), Does.StartWith("name,"));
    }

    [Test]
    public void A_comparison_of_methods_replaces_no_series_of_its_cases()
    {
        WriteCase("horizons.csv");
        Assert.That(
            () =>
                Comparison.Methods(
                    [MicrogridCase.Load("site.json")],
                    [new("milp", new() { Method = "milp" })],
                    new() { OutputFolder = "." }
                ),
            Throws.TypeOf<InputException>().With.Message.Contains("would replace")
        );
        Assert.That(File.ReadAllText("horizons.csv"), Is.EqualTo(Series));
    }

    private static void WriteCase(string seriesFile)
    {
        File.WriteAllText(seriesFile, Series);
        File.WriteAllText(
            "site.json",
            $$$"""
            {"step_minutes": 60, "horizon_steps": 2, "series_files": ["{{{seriesFile}}}"], "storage": {"table": "stores.csv"},
             "grid": {"import_price": 0.2, "import_limit_kw": 50}, "loads": [{"name": "town", "p_kw": {"series": "town"}}]}
            """
        );
    }

    private static void IsRefused(string command)
    {
        string[] before = Contents();
        Outcome outcome = Microgrid(command);
        Assert.That(outcome.Errors, Does.Contain("would replace"));
        Assert.That(outcome.Code, Is.EqualTo(2));
        Assert.That(Contents(), Is.EquivalentTo(before));

        static string[] Contents() =>
            [
                .. Directory
                    .GetFiles(
                        ".",
                        "*",
                        new EnumerationOptions
                        {
                            RecurseSubdirectories = true,
                            AttributesToSkip = FileAttributes.ReparsePoint,
                        }
                    )
                    .Select(path => path + File.ReadAllText(path)),
            ];
    }
}
