using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;

namespace MicrogridEngine.Tests.Solvers;

/// <summary>
/// Compiles cplex_stand_in.c. A test that needs it is skipped where there is no C compiler, and off Linux.
/// </summary>
internal static class CplexStandIn
{
    private static readonly ConcurrentDictionary<string, string> Built = new();

    public static string Library(string edition = "FULL") => Built.GetOrAdd(edition, Compile);

    private static string Compile(string edition)
    {
        Assume.That(OperatingSystem.IsLinux(), "The stand-in is built only on Linux.");

        // The stand-in finds HiGHS by its being loaded already.
        Assert.That(SolverTable.Highs.Description, Does.StartWith("HiGHS"));
        string here = AppContext.BaseDirectory,
            library = Path.Combine(
                Directory.CreateDirectory(Path.Combine(here, "cplex", edition)).FullName,
                "libcplex2211.so"
            );
        string[] arguments =
        [
            "-shared",
            "-fPIC",
            "-Wall",
            "-Wextra",
            "-Wno-unused-parameter",
            "-Werror",
            $"-D{edition}",
            Path.Combine(here, "Solvers", "cplex_stand_in.c"),
            Path.Combine(here, "libhighs.so"),
            "-lm",
            "-o",
            library,
        ];
        try
        {
            using Process compiler = Process.Start(
                new ProcessStartInfo("cc", arguments) { RedirectStandardError = true }
            )!;
            string complaints = compiler.StandardError.ReadToEnd();
            compiler.WaitForExit();
            Assert.That(compiler.ExitCode, Is.Zero, complaints);
        }
        catch (Win32Exception)
        {
            Assert.Ignore("There is no C compiler.");
        }

        return library;
    }
}
