using System.Globalization;
using System.Runtime.CompilerServices;

namespace MicrogridEngine.Tables;

/// <summary>What the spelling of a number shows of its file's decimal mark.</summary>
[Flags]
internal enum Marks : byte
{
    None = 0,
    Point = 1,
    Comma = 2,

    /// <summary>The mark might as well separate thousands, as in 1.234.</summary>
    Ambiguous = 4,
}

/// <summary>
/// Reads numbers in any country's spelling. A mark that might separate thousands is read as a decimal one, and reported
/// as ambiguous.
/// </summary>
internal static class NumberText
{
    private const int ExactDigits = 15;
    private const int LongestSpelling = 64;
    private const string Currencies = "$€£¥₹";
    private const string GroupMarks = ".,'’ \u00A0\u202F\u2009";

    private static readonly HashSet<string> MissingWords = new(StringComparer.OrdinalIgnoreCase)
    {
        "",
        "-",
        "--",
        "---",
        "–",
        "—",
        "nan",
        "na",
        "n/a",
        "n/e",
        "#n/a",
        "null",
        "none",
        "nat",
        "unknown",
        "unavailable",
    };

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public static bool IsNumber(ReadOnlySpan<char> text) => TryParse(text, out _, out _);

    /// <summary>Whether a cell says that there is no value, rather than holding a wrong one.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) =>
        MissingWords.GetAlternateLookup<ReadOnlySpan<char>>().Contains(text);

    /// <summary>The value of an ambiguous number whose mark turns out to separate thousands.</summary>
    public static double AsThousands(double value) => Math.Round(value * 1000);

    // Left to tiered compilation, most of a year's cells would be read before this was optimised.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<char> text, out double value, out Marks marks)
    {
        int first = !text.IsEmpty && text[0] == '-' ? 1 : 0,
            mark = -1;
        long digits = 0;
        for (int index = first; index < text.Length; index++)
        {
            if (char.IsAsciiDigit(text[index]))
            {
                digits = (digits * 10) + (text[index] - '0');
            }
            else if (text[index] is '.' or ',' && mark < 0)
            {
                mark = index;
            }
            else
            {
                return TryParseAnySpelling(text, out value, out marks);
            }
        }

        if (text.Length - first - (mark < 0 ? 0 : 1) is 0 or > ExactDigits)
        {
            return TryParseAnySpelling(text, out value, out marks);
        }

        // Both operands are exact, so the quotient is correctly rounded.
        int decimals = mark < 0 ? 0 : text.Length - mark - 1;
        value = digits / PowersOfTen[decimals] * (first == 0 ? 1 : -1);
        marks =
            mark < 0
                ? Marks.None
                : MarkOf(text[mark])
                    | (
                        decimals == 3 && mark - first is >= 1 and <= 3 && text[first] != '0'
                            ? Marks.Ambiguous
                            : Marks.None
                    );
        return true;
    }

    private static Marks MarkOf(char mark) => mark == '.' ? Marks.Point : Marks.Comma;

    private static bool TryParseAnySpelling(ReadOnlySpan<char> text, out double value, out Marks marks)
    {
        (value, marks) = (0, Marks.None);
        int sign = text is ['-' or '−', ..] or [.., '-'] or ['(', .., ')'] ? -1 : 1;
        ReadOnlySpan<char> bare = text switch
        {
            ['-' or '−' or '+', .. var rest] => rest,
            ['(', .. var inner, ')'] => inner,
            [.. var rest, '-'] => rest,
            _ => text,
        };
        if (
            bare.Trim(Currencies) is var amount
            && amount.Length == bare.Length - 1
            && !amount.ContainsAny(Currencies)
            && (sign > 0 || amount.Trim() is not ['-', ..])
        )
        {
            bool isAmount = TryParse(amount.Trim(), out value, out marks);
            value *= sign;
            return isAmount;
        }

        if (bare is not [(>= '0' and <= '9') or '.' or ',', ..] || bare[^1] is '-')
        {
            return false;
        }

        bool isUnusualSign = bare.Length < text.Length && (text[0] != '-' || text[^1] == '-');
        bool parsed = isUnusualSign
            ? TryParse(bare, out value, out marks)
            : TryParseUnsigned(bare, out value, out marks);
        value *= sign;
        return parsed && double.IsFinite(value);
    }

    private static bool TryParseUnsigned(ReadOnlySpan<char> text, out double value, out Marks marks)
    {
        const NumberStyles Plain = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        marks = text.Contains('.') ? Marks.Point : Marks.None;
        bool isPlain = double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value);
        if (isPlain || text.Length > LongestSpelling)
        {
            return isPlain;
        }

        // The last point or comma is the decimal mark, unless it comes more than once.
        int last = text.LastIndexOfAny('.', ',');
        bool groups = last >= 0 && text[..last].Contains(text[last]);
        int end = last < 0 || groups ? text.Length : last;

        // A mark that separates thousands shows that the other one is the decimal mark.
        marks =
            last < 0 ? Marks.None
            : groups ? MarkOf(text[last]) ^ (Marks.Point | Marks.Comma)
            : MarkOf(text[last]);
        if (!IsGrouped(text[..end]))
        {
            return false;
        }

        Span<char> plain = stackalloc char[LongestSpelling];
        int length = 0;
        for (int index = 0; index < text.Length; index++)
        {
            if (index >= end || char.IsAsciiDigit(text[index]))
            {
                plain[length++] = index == end ? '.' : text[index];
            }
        }

        return double.TryParse(plain[..length], Plain, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>
    /// Whether a whole number is digits alone, or has one mark between its thousands (or, as in India, its lakhs).
    /// </summary>
    private static bool IsGrouped(ReadOnlySpan<char> whole)
    {
        int first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
        {
            return true;
        }

        if (first is 0 or > 3 || whole[0] == '0' || !GroupMarks.Contains(whole[first], StringComparison.Ordinal))
        {
            return false;
        }

        ReadOnlySpan<char> rest = whole[(first + 1)..];
        foreach (Range group in rest.Split(whole[first]))
        {
            bool isLakh = rest[group].Length == 2 && whole[first] == ',' && group.End.Value < rest.Length;
            if ((rest[group].Length != 3 && !isLakh) || rest[group].ContainsAnyExceptInRange('0', '9'))
            {
                return false;
            }
        }

        return true;
    }
}
