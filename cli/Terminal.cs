using System.Globalization;

namespace MicrogridEngine.Cli;

/// <summary>Where results and messages go. Text from a user's files passes through <see cref="Wording.Inert"/> on its way.</summary>
/// <param name="Output">For results.</param>
/// <param name="Errors">For progress, warnings and errors.</param>
/// <param name="ShowsProgress">Whether a person is watching <paramref name="Errors"/>.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Errors, bool ShowsProgress = false)
{
    /// <summary>A number to read, not to parse: six digits, without an exponent unless it is tiny.</summary>
    public static string Number(double? value) => value switch
    {
        null => "none",
        { } large when Math.Abs(large) >= 1e5 => large.ToString("F0", CultureInfo.InvariantCulture),
        { } ordinary => Wording.Number(Math.Round(ordinary, 9), digits: 6),
    };

    public void Print(string line) => Output.WriteLine(Wording.Inert(line));

    public void Error(string message) => Errors.WriteLine($"error: {Wording.Inert(message)}");

    public void Warn(params IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            Errors.WriteLine($"warning: {Wording.Inert(warning)}");
        }
    }
}
