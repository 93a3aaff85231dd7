using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace MicrogridEngine.Reports;

/// <summary>Draws the charts one under another, as a picture.</summary>
internal sealed class StaticPlot(Timeline timeline, int stride, string font)
{
    private const int Width = 1200,
        HeadingHeight = 60,
        FirstHeight = 380,
        OtherHeight = 220,
        LanePixels = 20,
        MostPoints = 1000,
        LongestLabel = 17,
        LongestLaneLabel = 11;
    private const double LaneHeight = 0.8;

    private static readonly string[] FontChoices =
    [
        "Segoe UI",
        "Helvetica Neue",
        "DejaVu Sans",
        "Liberation Sans",
        "Noto Sans",
    ];

    private static PixelPadding Margins => new(left: 110, right: 190, bottom: 28, top: 34);

    /// <summary>Draws into the path's kind of picture.</summary>
    public static byte[] Draw(string title, Outcome outcome, string path)
    {
        (bool isPng, Chart[] charts, Timeline timeline) = (PlotName.IsPng(path), Charts.Of(outcome), outcome.Timeline);
        if (charts.Length == 0)
        {
            throw new InputException($"{path}: there is no schedule of any device to plot.");
        }

        StaticPlot plot = new(
            timeline,
            timeline.Strides().First(steps => timeline.Points(steps) <= MostPoints),
            FindFont()
        );
        int height = HeadingHeight + charts.Select(HeightOf).Sum();
        using MemoryStream bytes = new();
        if (isPng)
        {
            using SKSurface surface = SKSurface.Create(new SKImageInfo(Width, height));
            plot.Paint(surface.Canvas, title, charts);
            using SKImage image = surface.Snapshot();
            using SKData png = image.Encode();
            png.SaveTo(bytes);
        }
        else
        {
            using SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(Width, height), bytes);
            plot.Paint(canvas, title, charts);
        }

        return bytes.ToArray();
    }

    /// <summary>With no font, the library would draw a picture with no words and say nothing.</summary>
    public static string FindFont()
    {
        string[] installed = [.. SKFontManager.Default.FontFamilies.Where(family => family.Length > 0)];
        return FontChoices.Intersect(installed).Concat(installed).FirstOrDefault()
            ?? throw new IOException(
                "A plot needs a font, and none is installed. "
                    + "Install one, such as the package fonts-dejavu-core; the HTML report needs none."
            );
    }

    private static int HeightOf(Chart chart, int index) =>
        chart.HasLanes ? (int)Margins.Vertical + (LanePixels * chart.Traces.Length)
        : index == 0 ? FirstHeight
        : OtherHeight;

    private static double[] Stacked(double[] under, double[] values) =>
        [.. under.Zip(values, (floor, value) => floor + (double.IsFinite(value) ? value : 0))];

    private void Paint(SKCanvas canvas, string title, Chart[] charts)
    {
        canvas.Clear(SKColors.White);
        using SKPaint ink = new() { Color = SKColor.Parse(Palette.Ink), IsAntialias = true };
        using SKFont large = new(SKTypeface.FromFamilyName(font), 20),
            small = new(large.Typeface, 13);
        int top = HeadingHeight;
        foreach ((int index, Chart chart) in charts.Index())
        {
            using Plot panel = PanelOf(chart);
            panel.Render(canvas, new PixelRect(0, Width, top + HeightOf(chart, index), top));
            canvas.DrawText(
                chart.Unit.Length > 0 ? $"{chart.Title} ({chart.Unit})" : chart.Title,
                Margins.Left,
                top + Margins.Top - 8,
                small,
                ink
            );
            top += HeightOf(chart, index);
        }

        canvas.DrawText(Wording.Excerpt(title), Margins.Left, 28, large, ink);
        canvas.DrawText(
            timeline.Describe() + (stride > 1 ? $", drawn at {timeline.Duration(stride)} to a point" : ""),
            Margins.Left,
            50,
            small,
            ink
        );
    }

    private Plot PanelOf(Chart chart)
    {
        Plot panel = new();
        panel.RenderManager.ClearCanvasBeforeEachRender = false;
        AddTraces(panel, chart.Traces);
        if (timeline.Start is null)
        {
            panel.Axes.Bottom.TickGenerator = new NumericAutomatic
            {
                LabelFormatter = hours => $"{Wording.Number(hours, digits: 6)} h",
            };
        }
        else
        {
            panel.Axes.DateTimeTicksBottom().TickGenerator = new DateTimeAutomatic
            {
                LabelFormatter = time =>
                    time.ToString(
                        time.TimeOfDay == TimeSpan.Zero ? "d MMM yyyy" : "HH:mm",
                        CultureInfo.InvariantCulture
                    ),
            };
        }

        panel.Axes.AutoScaleY();
        panel.Axes.SetLimitsX(PlaceOf(0), PlaceOf(timeline.Steps));
        if (chart.HasLanes)
        {
            panel.Axes.SetLimitsY(0.5 - chart.Traces.Length, 0.5);
            panel.Axes.Left.SetTicks(
                [.. chart.Traces.Select((_, row) => (double)-row)],
                [.. chart.Traces.Select(lane => Wording.Excerpt(lane.Label, LongestLaneLabel))]
            );
            panel.HideLegend();
        }
        else
        {
            panel.ShowLegend(Edge.Right).Legend.OutlineWidth = 0;
            panel.Legend.ShadowColor = Colors.Transparent;
        }

        panel.Font.Set(font);
        panel.Layout.Fixed(Margins);
        return panel;
    }

    private void AddTraces(Plot panel, Trace[] traces)
    {
        double[] above = new double[timeline.Points(stride)],
            below = above,
            previous = above;
        foreach ((int row, Trace trace) in traces.Index())
        {
            double[] values = trace.Merged(stride);
            switch (trace.Style)
            {
                case Style.Above:
                    AddArea(panel, trace, above, above = Stacked(above, values));
                    break;
                case Style.Below:
                    AddArea(panel, trace, below, below = Stacked(below, values));
                    break;
                case Style.Band:
                    AddArea(panel, trace, previous, values);
                    AddLine(panel, trace, values);
                    break;
                case Style.Lane:
                    double floor = -row - (LaneHeight / 2);
                    AddArea(
                        panel,
                        trace,
                        Array.ConvertAll(values, _ => floor),
                        Array.ConvertAll(values, share => floor + (LaneHeight * share))
                    );
                    break;
                default:
                    AddLine(panel, trace, values);
                    break;
            }

            previous = values;
        }
    }

    private void AddArea(Plot panel, Trace trace, double[] from, double[] to)
    {
        if (
            Corners(point => from[point] + to[point])
                .Select(corner => (corner.Place, from[corner.Point], to[corner.Point]))
                .ToList() is
            { Count: > 0 } edges
        )
        {
            ScottPlot.Plottables.FillY area = panel.Add.FillY(edges);
            (area.FillColor, area.LineWidth) = (
                Color.FromHex(trace.Colour).WithOpacity(trace.Style == Style.Band ? 0.2 : 1),
                0
            );
            area.LegendText = trace.Style == Style.Above ? Wording.Excerpt(trace.Label, LongestLabel) : "";
        }
    }

    private void AddLine(Plot panel, Trace trace, double[] values)
    {
        IEnumerable<(double Place, int Point)> corners = Corners(point => values[point])
            .Where((_, corner) => trace.Style != Style.Level || corner % 2 == 1);
        ScottPlot.Plottables.Scatter line = panel.Add.ScatterLine(
            corners.Select(corner => new Coordinates(corner.Place, values[corner.Point])).ToArray(),
            Color.FromHex(trace.Colour)
        );
        (line.LegendText, line.LineWidth, line.LinePattern) = (
            Wording.Excerpt(trace.Label, LongestLabel),
            1.5f,
            trace.Style == Style.Guide ? LinePattern.Dashed : LinePattern.Solid
        );
    }

    /// <summary>The two ends of each point that has a value.</summary>
    private IEnumerable<(double Place, int Point)> Corners(Func<int, double> value) =>
        from point in Enumerable.Range(0, timeline.Points(stride))
        where double.IsFinite(value(point))
        from step in new[] { point * stride, Math.Min(timeline.Steps, (point + 1) * stride) }
        select (PlaceOf(step), point);

    private double PlaceOf(int step) =>
        timeline.Start is { } start
            ? start.Clock.AddMinutes(step * timeline.StepMinutes).ToOADate()
            : step * timeline.StepMinutes / 60;
}
