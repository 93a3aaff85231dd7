using System.Globalization;

namespace MicrogridEngine.Common;

/// <summary>Writes finite numbers as UTF-8 text that reads back exactly.</summary>
internal static class NumberBytes
{
    public const int Longest = 26;

    private const long Scale = 10_000;

    /// <summary>
    /// Returns the number of bytes written. Most of a fleet's numbers are zero or short, and skip the general
    /// algorithm.
    /// </summary>
    public static int Write(double value, Span<byte> text)
    {
        if (value == 0)
        {
            text[0] = (byte)'0';
            return 1;
        }

        double size = Math.Abs(value),
            scaled = Math.Round(size * Scale);
        int length;
        if (size >= 1e10 || scaled / Scale != size)
        {
            value.TryFormat(text, out length, provider: CultureInfo.InvariantCulture);
            return length;
        }

        int sign = value < 0 ? 1 : 0;
        text[0] = (byte)'-';
        (long whole, long fraction) = Math.DivRem((long)scaled, Scale);
        whole.TryFormat(text[sign..], out length, provider: CultureInfo.InvariantCulture);
        length += sign;
        if (fraction > 0)
        {
            text[length++] = (byte)'.';
        }

        for (; fraction > 0; fraction = fraction * 10 % Scale)
        {
            text[length++] = (byte)('0' + (fraction * 10 / Scale));
        }

        return length;
    }
}
