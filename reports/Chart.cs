namespace MicrogridEngine.Reports;

/// <summary>One panel over the report's time.</summary>
internal sealed record Chart(string Title, string Unit, Trace[] Traces)
{
    /// <summary>Whether it is about the solver rather than the site. Such charts come last.</summary>
    public bool IsOfSolver { get; init; }

    public bool HasLanes => Traces[0].Style == Style.Lane;
}

/// <summary>One quantity in a chart, with a value per step that is NaN where there is none.</summary>
internal sealed record Trace(string Label, Style Style, string Colour, double[] Values, Merge Merge = Merge.Mean)
{
    /// <summary>Its values with so many steps to a point.</summary>
    public double[] Merged(int stride) =>
        stride == 1
            ? Values
            :
            [
                .. Values
                    .Chunk(stride)
                    .Select(steps =>
                        Array.FindAll(steps, double.IsFinite) switch
                        {
                            [] => double.NaN,
                            var known => Merge == Merge.Least ? known.Min()
                            : Merge == Merge.Most ? known.Max()
                            : known.Average(),
                        }
                    ),
            ];
}

internal enum Style
{
    /// <summary>An area, stacked upwards from 0 on those before it.</summary>
    Above,

    /// <summary>An area of negative values, stacked downwards.</summary>
    Below,

    /// <summary>A line that holds its value through each step.</summary>
    Line,

    /// <summary>A line with the area filled down to the trace before it.</summary>
    Band,

    /// <summary>A thin line that is there for comparison.</summary>
    Guide,

    /// <summary>A line through values that belong to the steps' ends.</summary>
    Level,

    /// <summary>A row of its own, filled to the share of the time that something is on.</summary>
    Lane,
}

/// <summary>How several steps become one point. An extreme must not vanish into a mean.</summary>
internal enum Merge
{
    Mean,
    Least,
    Most,
}
