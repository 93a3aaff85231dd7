using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

/// <summary>Reads series files the two ways that users do: described, or through a case.</summary>
internal static class SeriesSite
{
    /// <summary>A line for each of some times.</summary>
    public static string Rows(string first, int count, Func<DateTime, int, FormattableString> line, int minutes = 60) =>
        string.Concat(
            Enumerable
                .Range(0, count)
                .Select(row =>
                    FormattableString.Invariant(line(Timestamp.Parse(first).Clock.AddMinutes(row * minutes), row))
                    + "\n"
                )
        );

    public static SeriesSummary Describe(
        string text,
        string? column = null,
        Func<SeriesFile, SeriesFile>? set = null
    ) => Describe(System.Text.Encoding.UTF8.GetBytes(text), column, set);

    public static SeriesSummary Describe(byte[] bytes, string? column = null, Func<SeriesFile, SeriesFile>? set = null)
    {
        using ScratchFolder folder = new();
        File.WriteAllBytes(folder.PathOf("a.csv"), bytes);
        SeriesFile file = new(folder.PathOf("a.csv"));
        return (set?.Invoke(file) ?? file).Describe(column);
    }

    /// <summary>An hourly case whose one load is the column x of a file.</summary>
    /// <param name="text">The file.</param>
    /// <param name="value">More fields of the load's value, each with a comma after it.</param>
    /// <param name="settings">The file's settings, likewise.</param>
    /// <param name="site">More fields of the case, likewise.</param>
    public static CaseTimeline Timeline(string text, string value = "", string settings = "", string site = "") =>
        new(Site(text, $"{site} 'loads': [{{'name': 'l', 'p_kw': {{{value} 'series': 'x'}}}}]", settings));

    /// <summary>An hourly case with some fields, and one series file.</summary>
    public static MicrogridCase Site(string text, string fields, string settings = "")
    {
        using ScratchFolder folder = new();
        folder.Write("a.csv", text);
        return MicrogridCase.Parse(With($"'series_files': [{{{settings} 'path': 'a.csv'}}], {fields}"), folder.Root);
    }

    /// <summary>The load in the first steps, by default all that the file covers.</summary>
    public static double[] Load(this CaseTimeline timeline, int? steps = null) =>
        timeline.Window(0, steps ?? timeline.StepsAvailable).Loads[0].PKw.InSteps(steps ?? timeline.StepsAvailable);
}
