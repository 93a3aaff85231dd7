using ScottPlot;
using ScottPlot.TickGenerators;

namespace MicrogridEngine.Reports;

/// <summary>Pictures of a comparison of methods, with a panel for each site.</summary>
public static class ComparisonPlots
{
    private const int Width = 1100,
        PanelHeight = 380,
        MostSites = 12,
        LongestLabel = 14;

    /// <summary>
    /// Draws box plots as <c>iterations.png</c> and <c>seconds.png</c>, and the masters' values as
    /// <c>convergence.png</c>, for the first 12 sites.
    /// </summary>
    /// <returns>The files written. A picture with nothing to show is not.</returns>
    /// <exception cref="InputException">A file cannot be written.</exception>
    /// <exception cref="IOException">The machine has no font.</exception>
    public static IReadOnlyList<string> Save(MethodComparison comparison, string folder)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        InputFile.RequireUsableName(folder);
        string font = StaticPlot.FindFont();
        List<string> written = [];
        Draw(
            "iterations",
            "Iterations at the root",
            _ => true,
            (panel, site) => AddBoxes(panel, site, run => run.Iterations)
        );
        Draw("seconds", "Seconds at the root", _ => true, (panel, site) => AddBoxes(panel, site, run => run.Seconds));
        Draw("convergence", "Master's distance from the root bound", HasCurve, AddCurves);
        return written;

        void Draw(string name, string measure, Func<RootRun, bool> isShown, Action<Plot, SiteRuns> fill)
        {
            string path = Path.Combine(folder, $"{name}.png");
            SiteRuns[] sites =
            [
                .. comparison
                    .Sites.Where(site => site.Methods.Where((_, method) => site.Roots(method).Any(isShown)).Any())
                    .Take(MostSites),
            ];
            if (sites.Length == 0)
            {
                // An earlier comparison's picture must not be found beside these tables.
                if (File.Exists(path))
                {
                    File.Delete(path);
                }

                return;
            }

            Multiplot picture = new();
            picture.AddPlots(sites.Length);
            foreach ((int index, SiteRuns site) in sites.Index())
            {
                Plot panel = picture.GetPlot(index);
                fill(panel, site);
                panel.Title($"{Wording.Excerpt(site.Name)}, {Wording.Count(site.Roots(0).Length, "horizon")}");
                panel.YLabel(measure, size: 13);
                panel.Font.Set(font);
            }

            using Image image = picture.Render(Width, PanelHeight * sites.Length);
            AtomicFile.Write(path, stream => stream.Write(image.GetImageBytes(ImageFormat.Png)));
            written.Add(path);
        }
    }

    /// <summary>The value below which this share of a sorted sample lies, between its two nearest members.</summary>
    internal static double Quantile(double[] sorted, double share)
    {
        double place = share * (sorted.Length - 1);
        return double.Lerp(sorted[(int)place], sorted[(int)Math.Ceiling(place)], place % 1);
    }

    /// <summary>
    /// The logarithm of a run's relative distance from its last bound. It stays at the root's gap once that is closed.
    /// </summary>
    internal static double LogGap(RootRun run, int iteration)
    {
        double value = run.MasterValues[Math.Min(iteration, run.MasterValues.Length - 1)],
            bound = run.Bound!.Value;
        return Math.Log10(
            Math.Clamp(
                Math.Abs(value - bound) / Math.Max(Math.Abs(bound), Comparison.RootGap),
                Comparison.RootGap,
                1e12
            )
        );
    }

    private static bool HasCurve(RootRun run) => run is { Bound: not null, MasterValues.Length: > 0 };

    private static Color ColourOf(int method) => Color.FromHex(Palette.Distinct[method % Palette.Distinct.Length]);

    /// <summary>The quartiles, with whiskers to the least and the most.</summary>
    private static void AddBoxes(Plot panel, SiteRuns site, Func<RootRun, double> figure)
    {
        for (int method = 0; method < site.Methods.Length; method++)
        {
            double[] sorted = [.. site.Roots(method).Select(figure).Order()];
            Box box = new()
            {
                Position = method,
                WhiskerMin = sorted[0],
                BoxMin = Quantile(sorted, 0.25),
                BoxMiddle = Quantile(sorted, 0.5),
                BoxMax = Quantile(sorted, 0.75),
                WhiskerMax = sorted[^1],
                Width = 0.5,
            };
            panel.Add.Box(box).FillColor = ColourOf(method);
        }

        panel.Axes.Bottom.SetTicks(
            [.. site.Methods.Select((_, method) => (double)method)],
            [.. site.Methods.Select(name => Wording.Excerpt(name, LongestLabel))]
        );
        panel.Axes.AutoScale();
        panel.Axes.SetLimits(-0.6, site.Methods.Length - 0.4, 0, panel.Axes.GetLimits().Top);
    }

    /// <summary>The median over the horizons, by iteration, until it has closed the gap.</summary>
    private static void AddCurves(Plot panel, SiteRuns site)
    {
        foreach ((int method, string name) in site.Methods.Index())
        {
            if (Array.FindAll(site.Roots(method), HasCurve) is { Length: > 0 } runs)
            {
                int length = runs.Select(run => run.MasterValues.Length).Order().ElementAt(runs.Length / 2);
                Coordinates[] medians =
                [
                    .. Enumerable
                        .Range(0, length)
                        .Select(iteration => new Coordinates(
                            iteration + 1,
                            Quantile([.. runs.Select(run => LogGap(run, iteration)).Order()], 0.5)
                        )),
                ];
                ScottPlot.Plottables.Scatter line = panel.Add.ScatterLine(medians, ColourOf(method));
                (line.LegendText, line.LineWidth, line.LinePattern) = (
                    Wording.Excerpt(name, LongestLabel),
                    2,
                    method < Palette.Distinct.Length ? LinePattern.Solid : LinePattern.Dashed
                );
            }
        }

        panel.Axes.Left.TickGenerator = new NumericAutomatic
        {
            IntegerTicksOnly = true,
            LabelFormatter = power => $"1e{Wording.Number(power)}",
        };
        panel.XLabel("Iteration (median over the horizons)", size: 13);
        panel.ShowLegend(Alignment.UpperRight);
    }
}
