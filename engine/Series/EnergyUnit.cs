using System.Text.RegularExpressions;

namespace MicrogridEngine.Series;

/// <summary>A unit of power or energy that a file states for a column.</summary>
/// <param name="Name">The unit as the file spells it.</param>
/// <param name="IsEnergy">Whether it is like kWh, rather than like kW.</param>
/// <param name="Size">How many kW or kWh it is.</param>
/// <param name="Context">The text in which it was found.</param>
internal sealed partial record EnergyUnit(string Name, bool IsEnergy, double Size, string Context)
{
    private const int LongestText = 500;

    /// <summary>
    /// The unit in a text such as House (W), load_kwh or €/MWh. One in brackets goes before any other.
    /// </summary>
    public static EnergyUnit? In(string text)
    {
        text = text[..Math.Min(text.Length, LongestText)].Replace('（', '(').Replace('）', ')');
        (EnergyUnit? found, bool foundInBrackets) = (null, false);
        foreach (Match match in Spelling().Matches(text))
        {
            string head = text[..match.Index],
                tail = text[(match.Index + match.Length)..];
            bool inBrackets = head.AsSpan().LastIndexOfAny('(', '[') > head.AsSpan().LastIndexOfAny(')', ']');
            bool isEnergy = match.Groups["hours"].Success;
            if (PerSize().IsMatch(tail))
            {
                return null;
            }

            // Turbine 2 MW gives a rating, and w or var may be a mere letter or word.
            bool isRating = (inBrackets || !isEnergy) && EndsInNumber().IsMatch(head);
            bool isClear =
                match.Groups["size"].Success
                || match.Length > 3
                || match.Value == "Wh"
                || (
                    inBrackets
                        ? tail.TrimStart() is [')' or ']', ..]
                        : tail.Length == 0 && match.Value[0] is 'w' or 'W' && (head.Length > 0 || match.Value == "W")
                );
            if (isClear && !isRating && match.Value is not ['m', 'W', ..] && (inBrackets || !foundInBrackets))
            {
                double size = match.Groups["size"].Value switch
                {
                    [] => 0.001,
                    ['k' or 'K', ..] => 1,
                    _ => 1000,
                };
                (found, foundInBrackets) = (
                    new(match.Value, isEnergy && !PerHour().IsMatch(tail), size, text),
                    inBrackets
                );
            }
        }

        return found;
    }

    [GeneratedRegex(
        @"(?:(?<![\p{L}\d])(?i:(?<size>(?:kilo|mega|k|m)[ _]?)?(?:watts?|w|var)(?<hours>h|[ -]?hours?)?)"
            + @"|(?<=\p{Ll})(?:(?<size>[KM])[Ww](?<hours>h)?|(?<size>k)W(?<hours>h)|(?<!k)W(?<hours>h)?))(?![\p{L}\d])",
        RegexOptions.CultureInvariant
    )]
    private static partial Regex Spelling();

    /// <summary>What follows the unit in W/m² or kWh per kWp, which only the user can scale to a plant.</summary>
    [GeneratedRegex(
        @"^[\s_]*(?:(?:/|per)[\s_]*(?:k?w|m|sq)|m[-^]*[2²]|kwp)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex PerSize();

    [GeneratedRegex(
        @"^[\s_]*(?:/|per)[\s_]*(?:h|hr|hour)(?!\p{L})",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex PerHour();

    [GeneratedRegex(@"(?<![\p{L}\d])\d+ $")]
    private static partial Regex EndsInNumber();
}
