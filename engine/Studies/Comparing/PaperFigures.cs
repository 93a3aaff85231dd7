namespace MicrogridEngine.Studies;

/// <summary>The comparison that docs/ reports, and the means that the paper prints for it.</summary>
internal static class PaperFigures
{
    public const string Reference = "trad";

    // A few horizons of a real year are infeasible, and at least 100 should remain.
    public const int Horizons = 120,
        Loops = 2,
        LoopSteps = 3;
    public const double StepSeconds = 2;

    public static string[] Sites => ["small", "medium", "large"];

    public static string[] Methods =>
        [Reference, "gnn-l2", "gnn-box", "gnn-cmp", "gnn-mw", "gnn-dfi", "gnn-pran", "random", "all", "oracle"];

    /// <summary>
    /// The paper's iterations, its seconds, and the ratio to TradCG's iterations, for a site whose name begins with one
    /// of <see cref="Sites"/>.
    /// </summary>
    public static (int Iterations, int Seconds, double Ratio)? Of(string site, string method)
    {
        // Tables I and II ran for one year. The other networks are only in Table III, which ran for three, and has its
        // own TradCG.
        (int Iterations, int Seconds, int Reference)? printed = (
            Array.Find(Sites, name => site.StartsWith(name, StringComparison.Ordinal)),
            method
        ) switch
        {
            ("small", Reference) => (26, 58, 26),
            ("small", "gnn-l2") => (8, 19, 26),
            ("small", "gnn-box") => (4, 9, 26),
            ("small", "gnn-cmp") => (7, 16, 26),
            ("medium", Reference) => (41, 129, 41),
            ("medium", "gnn-l2") => (12, 42, 41),
            ("medium", "gnn-box") => (10, 34, 41),
            ("medium", "gnn-cmp") => (23, 78, 41),
            ("large", Reference) => (78, 314, 78),
            ("large", "gnn-l2") => (28, 118, 78),
            ("large", "gnn-box") => (45, 189, 78),
            ("large", "gnn-cmp") => (66, 278, 78),
            ("large", "gnn-mw") => (63, 262, 94),
            ("large", "gnn-dfi") => (51, 217, 94),
            ("large", "gnn-pran") => (57, 228, 94),
            _ => null,
        };
        return printed is var (iterations, seconds, reference)
            ? (iterations, seconds, (double)iterations / reference)
            : null;
    }
}
