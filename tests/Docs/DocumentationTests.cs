using System.Diagnostics;
using System.Text.RegularExpressions;
using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Docs;

/// <summary>Runs what the README and the pages under docs/ show.</summary>
public sealed partial class DocumentationTests : Workspace
{
    private static readonly string Root = Repository.Root;

    private static IEnumerable<string> Pages =>
        Directory
            .GetFiles(Path.Combine(Root, "docs"), "*.md")
            .Select(path => Path.GetRelativePath(Root, path))
            .Order(StringComparer.Ordinal)
            .Prepend("README.md");

    private static IEnumerable<string> PagesWithCommands => Pages.Where(page => Commands(page).Any());

    private static IEnumerable<TestCaseData> Cases =>
        Pages.SelectMany(page =>
            CasesOn(page).Select((json, index) => new TestCaseData(json).SetArgDisplayNames(page, $"{index + 1}"))
        );

    /// <summary>
    /// A page's commands run in order in one folder. They may name its first case as site.json, and any block whose
    /// fence gives a file name. A run of days is cut to one step. An "output" block is an excerpt of what the block
    /// of commands before it prints.
    /// </summary>
    [TestCaseSource(nameof(PagesWithCommands))]
    public void Commands_succeed_and_print_what_is_shown(string page)
    {
        MatchCollection blocks = FencedBlock().Matches(File.ReadAllText(Path.Combine(Root, page)));
        File.WriteAllText("site.json", WholeCasesOn(page).FirstOrDefault());
        foreach (Match block in blocks.Where(block => block.Groups["file"].Success))
        {
            File.WriteAllText(block.Groups["file"].Value, block.Groups[2].Value);
        }

        string printed = "";
        foreach (Match block in blocks)
        {
            if (block.Groups[1].Value == "sh")
            {
                printed = string.Concat(CommandsIn(block.Groups[2].Value).Select(OutputOf));
            }
            else if (block.Groups[1].Value == "output")
            {
                Assert.That(Lines(block.Groups[2].Value).Except(Lines(printed)), Is.Empty, printed);
            }
        }
    }

    [TestCaseSource(nameof(Cases))]
    public void Cases_solve(string json) =>
        Assert.That(Engine.Solve(MicrogridCase.Parse(json)).Status, Is.EqualTo(SolveStatus.Optimal));

    [TestCase("docs/library.md", "BuildACase", "Program.cs")]
    [TestCase("docs/custom-devices.md", "CustomDevice", "Pump.cs")]
    public void A_page_shows_its_example_program_and_what_it_prints(string page, string example, string file)
    {
        string source = File.ReadAllText(Path.Combine(Root, "examples", example, file));
        Assert.That(
            Blocks(page, "csharp"),
            Is.Not.Empty.And.All.Matches<string>(block => source.Contains(block!, StringComparison.Ordinal))
        );

        using Process program = Process.Start(
            new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, $"{example}.dll")])
            {
                RedirectStandardOutput = true,
            }
        )!;
        Assert.That(
            program.StandardOutput.ReadToEnd().ReplaceLineEndings("\n"),
            Is.EqualTo(Blocks(page, "text").Single())
        );
    }

    [TestCaseSource(nameof(Pages))]
    public void Links_lead_to_files_and_headings(string page)
    {
        string path = Path.Combine(Root, page);
        Assert.That(
            Link()
                .Matches(File.ReadAllText(path))
                .Where(link => !Leads(link.Groups["file"].Value, link.Groups["anchor"].Value))
                .Select(link => link.Value),
            Is.Empty
        );

        bool Leads(string file, string anchor)
        {
            string target = file.Length == 0 ? path : Path.Combine(Path.GetDirectoryName(path)!, file);
            return Path.Exists(target) && (anchor.Length == 0 || Anchors(target).Contains(anchor));
        }
    }

    [Test]
    public void The_readme_links_to_every_page()
    {
        IEnumerable<string> linked = Link()
            .Matches(File.ReadAllText(Path.Combine(Root, "README.md")))
            .Select(link => link.Groups["file"].Value.Replace('/', Path.DirectorySeparatorChar));
        Assert.That(linked, Is.SupersetOf(Pages.Skip(1)));
    }

    /// <summary>As GitHub makes them of a page's headings.</summary>
    private static IEnumerable<string> Anchors(string path) =>
        Heading()
            .Matches(FencedBlock().Replace(File.ReadAllText(path), ""))
            .Select(heading =>
                string.Concat(
                    heading
                        .Groups[1]
                        .Value.ToLowerInvariant()
                        .Replace(' ', '-')
                        .Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_')
                )
            );

    private static IEnumerable<string> Blocks(string page, string language) =>
        FencedBlock()
            .Matches(File.ReadAllText(Path.Combine(Root, page)))
            .Where(block => block.Groups[1].Value == language)
            .Select(block => block.Groups[2].Value);

    private static IEnumerable<string> Commands(string page) => Blocks(page, "sh").SelectMany(CommandsIn);

    private static IEnumerable<string> CommandsIn(string block) =>
        Invocation().Matches(block).Select(command => command.Groups[1].Value);

    private static string OutputOf(string command)
    {
        // Days in closed loop take too long, but days as one horizon do not.
        bool isOneHorizon = command.Split(' ')[0] is "solve" or "check";
        Outcome outcome = Microgrid(isOneHorizon ? command : Days().Replace(command, "--steps 1"));
        Assert.That(outcome.Code, Is.Zero, $"{command}\n{outcome.Errors}");
        return outcome.Output;
    }

    /// <summary>The lines that hold text, with single spaces, since an excerpt may align a table differently.</summary>
    private static IEnumerable<string> Lines(string text) =>
        text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)));

    private static IEnumerable<string> WholeCasesOn(string page) =>
        Blocks(page, "json").Where(json => json.Contains("\"horizon_steps\"", StringComparison.Ordinal));

    /// <summary>The whole cases that need no other file, and have no size to choose.</summary>
    private static IEnumerable<string> CasesOn(string page) =>
        WholeCasesOn(page)
            .Where(json =>
                !json.Contains("\"series_files\"", StringComparison.Ordinal)
                && !json.Contains("\"table\"", StringComparison.Ordinal)
                && !json.Contains("\"size\"", StringComparison.Ordinal)
            );

    [GeneratedRegex(@"^```(\w*)(?: (?<file>\S+))?\n(.*?)^```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex FencedBlock();

    [GeneratedRegex(@"^(?:microgrid|dotnet run --project cli -c Release --) ([^#\n]*)", RegexOptions.Multiline)]
    private static partial Regex Invocation();

    [GeneratedRegex(@"(?<!^example .*)--days \S+")]
    private static partial Regex Days();

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#]*)#?(?<anchor>[^)]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex("^#+ (.*)$", RegexOptions.Multiline)]
    private static partial Regex Heading();
}
