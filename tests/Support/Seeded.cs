using System.Globalization;
using CsCheck;

namespace MicrogridEngine.Tests;

/// <summary>
/// Runs a property on the same samples every time. MICROGRID_TRIALS multiplies their number, for a long hunt.
/// </summary>
internal static class Seeded
{
    public static readonly int Multiple = int.Parse(
        Environment.GetEnvironmentVariable("MICROGRID_TRIALS") ?? "1",
        CultureInfo.InvariantCulture
    );

    public static void Check<T>(Gen<T> samples, int trials, Action<T> property, Func<T, string>? print = null)
    {
        for (int trial = 0; trial < trials * Multiple; trial++)
        {
            samples.Sample(
                property,
                seed: new PCG(1, (ulong)(trial + 1) * 0x9E3779B97F4A7C15).ToString(),
                iter: 1,
                threads: 1,
                print: print
            );
        }
    }

    /// <summary>
    /// Runs a property that says whether it had anything to check on a site. It fails unless it had on a third of them.
    /// </summary>
    public static void CheckWhere(Gen<MicrogridCase> sites, int trials, Func<MicrogridCase, bool> property)
    {
        int applied = 0;
        Check(sites, trials, site => applied += property(site) ? 1 : 0);
        Assert.That(
            applied,
            Is.GreaterThanOrEqualTo(trials * Multiple / 3.0),
            "The property applied to too few sites."
        );
    }

    /// <summary>CsCheck cuts long messages short, so a failing case is saved whole.</summary>
    public static void Check(Gen<MicrogridCase> sites, int trials, Action<MicrogridCase> property) =>
        Check(sites, trials, property, site =>
        {
            string path = Path.Combine(TestContext.CurrentContext.WorkDirectory, $"failed-{site.Name}.json");
            site.Save(path);
            return path;
        });
}
