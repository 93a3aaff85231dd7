using System.Globalization;
using static System.FormattableString;

namespace MicrogridEngine.Reports;

/// <summary>
/// A small chart as inline SVG, which needs no script. Places are percentages of its box, so it fits a phone and a
/// sheet of paper while its text keeps its size.
/// </summary>
internal sealed class Sketch
{
    private const int MostLabels = 12;

    private readonly List<string> marks = [];
    private readonly Dictionary<string, string> legend = [];
    private readonly string title;
    private readonly double left;
    private readonly double right;
    private readonly double[] ticks;

    /// <summary>Begins a chart whose vertical axis covers some values. Its title and all labels are HTML.</summary>
    public Sketch(string title, double left, double right, IEnumerable<double> values)
    {
        double[] known = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        (this.title, this.left, this.right) = (title, left, right > left ? right : left + 1);
        ticks = RoundNumbers(known.Min(), known.Max());
    }

    /// <summary>About five round numbers at equal spacing, from at most one value to at least another.</summary>
    public static double[] RoundNumbers(double least, double most)
    {
        double span = most - least > 1e-6 * Math.Max(1, Math.Abs(most)) ? most - least : Math.Max(1, Math.Abs(most)),
            decade = Math.Pow(10, Math.Floor(Math.Log10(span / 5))),
            spacing = decade * Array.Find([1.0, 2, 2.5, 5, 10], times => times * decade >= span / 5 * (1 - 1e-9)),
            first = Math.Floor((least / spacing) + 1e-6);
        int count = Math.Max(1, (int)(Math.Ceiling((most / spacing) - 1e-6) - first));
        return [.. Enumerable.Range(0, count + 1).Select(tick => (first + tick) * spacing)];
    }

    /// <summary>A tick's label, in thousands or more if the largest on its axis needs that.</summary>
    public static string Short(double value, double largest = 0) =>
        (value == 0 ? 0 : Math.Max(Math.Abs(value), largest)) switch
        {
            >= 1e9 => Short(value / 1e9) + "G",
            >= 2e6 => Short(value / 1e6) + "M",
            >= 1e4 => Short(value / 1e3) + "k",
            _ => (value + 0.0).ToString("#,0.###", CultureInfo.InvariantCulture).Replace('-', '−'),
        };

    public void Bar(
        (double From, double To) x,
        (double From, double To) y,
        string colour,
        string tip,
        double opacity = 1
    )
    {
        if (double.IsFinite(y.From + y.To))
        {
            double top = Y(Math.Max(y.From, y.To));
            marks.Add(
                Invariant($"<rect x=\"{X(x.From):F2}%\" width=\"{X(x.To) - X(x.From):F2}%\" y=\"{top:F2}%\" ")
                    + Invariant($"height=\"{Y(Math.Min(y.From, y.To)) - top:F2}%\" fill=\"{colour}\" ")
                    + Invariant($"opacity=\"{opacity}\"><title>{tip}</title></rect>")
            );
        }
    }

    /// <summary>A line through some points, with the area under it shaded if that is asked for.</summary>
    public void Line(IEnumerable<(double X, double Y)> points, string colour, bool isShaded = false)
    {
        (double X, double Y)[] known = [.. points.Where(point => double.IsFinite(point.X + point.Y))];
        if (known.Length > 0)
        {
            string path = string.Join(' ', known.Select(point => Invariant($"{X(point.X):F2},{Y(point.Y):F2}"))),
                area = Invariant($"<path d=\"M{path} V{Y(0):F2} H{X(known[0].X):F2}\" fill=\"{colour}22\"/>");
            marks.Add(
                $"<svg viewBox=\"0 0 100 100\" preserveAspectRatio=\"none\">{(isShaded ? area : "")}"
                    + $"<path d=\"M{path}\" fill=\"none\" stroke=\"{colour}\"/></svg>"
            );
        }
    }

    public void Dot(double x, double y, string colour, string tip, double radius = 3.5)
    {
        if (double.IsFinite(x + y))
        {
            marks.Add(
                Invariant($"<circle cx=\"{X(x):F2}%\" cy=\"{Y(y):F2}%\" r=\"{radius}\" fill=\"{colour}\">")
                    + $"<title>{tip}</title></circle>"
            );
        }
    }

    /// <summary>Labels the horizontal axis, at as many of these places as there is room for.</summary>
    public void Labels(IEnumerable<(double X, string Text)> labels)
    {
        (double X, string Text)[] within = [.. labels.Where(label => label.X >= left && label.X <= right)];
        marks.AddRange(
            within
                .Where((_, index) => index % (((within.Length - 1) / MostLabels) + 1) == 0)
                .Select(label =>
                    Invariant(
                        $"<text x=\"{X(label.X):F2}%\" y=\"100%\" dy=\"16\" text-anchor=\"middle\">{label.Text}</text>"
                    )
                )
        );
    }

    public void Key(string label, string colour) => legend[label] = colour;

    public override string ToString() =>
        $"<h3>{title}</h3>"
        + $"<p class=\"legend\">{Html.Each(legend, key =>
            $"<span><svg><rect width=\"10\" height=\"10\" fill=\"{key.Value}\"/></svg>{key.Key}</span>")}&nbsp;</p>"
        + $"<svg class=\"sketch\" role=\"img\">{Html.Each(ticks, GridLine)}{string.Concat(marks)}</svg>";

    private string GridLine(double tick)
    {
        string y = Invariant($"{Y(tick):F2}%"),
            colour = tick == 0 ? Palette.Loads : "#e9edf2";
        return $"<line x2=\"100%\" y1=\"{y}\" y2=\"{y}\" stroke=\"{colour}\"/>"
            + $"<text x=\"-6\" y=\"{y}\" dy=\"4\" text-anchor=\"end\">"
            + $"{Short(tick, Math.Max(-ticks[0], ticks[^1]))}</text>";
    }

    private double X(double x) => 100 * (x - left) / (right - left);

    private double Y(double y) => 100 * (ticks[^1] - y) / (ticks[^1] - ticks[0]);
}
