using System.Globalization;

namespace MicrogridEngine.Cli;

/// <summary>
/// Where results and messages go. Text from a user's files passes through <see cref="Wording.Inert"/> on its way.
/// </summary>
/// <param name="Output">For results.</param>
/// <param name="Errors">For progress, warnings and errors.</param>
/// <param name="ShowsProgress">Whether a person is watching <paramref name="Errors"/>.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Errors, bool ShowsProgress = false)
{
    /// <summary>Formats a number for a person: six digits, and no exponent unless it is tiny.</summary>
    public static string Number(double? value) =>
        value switch
        {
            null => "none",
            { } large when Math.Abs(large) >= 1e5 => large.ToString("F0", CultureInfo.InvariantCulture),
            { } ordinary => Wording.Number(Math.Round(ordinary, 9), digits: 6),
        };

    public void Print(params IEnumerable<string> lines) => WriteLines(Output, "", lines);

    public void Warn(params IEnumerable<string> warnings) => WriteLines(Errors, "warning: ", warnings);

    public void Error(string message) => Errors.WriteLine($"error: {Wording.Inert(message)}");

    /// <summary>
    /// Runs work that reports how many of its steps are done, under a progress bar if a person is watching.
    /// </summary>
    public T WithProgress<T>(string label, int steps, Func<Action<int>, T> work) =>
        ShowsProgress ? this.WithProgressBar(label, steps, work) : work(_ => { });

    private static void WriteLines(TextWriter writer, string prefix, IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            writer.WriteLine(prefix + Wording.Inert(line));
        }
    }
}
