using System.Text;

namespace MicrogridEngine.Common;

/// <summary>
/// Turns a file's bytes into text. <see cref="StreamReader"/> follows a byte order mark, but knows nothing of files
/// with none, and the packages that guess take short Western names for other alphabets.
/// </summary>
internal static class TextEncoding
{
    /// <summary>UTF-8, in which any byte that is not valid is read as Windows-1252. It needs no second pass.</summary>
    private static readonly Encoding Utf8OrWestern = WithWesternFallback();

    /// <summary>The encoding of a file with no mark. UTF-16 shows in the zero byte of its first character.</summary>
    public static Encoding Unmarked(ReadOnlySpan<byte> opening) =>
        opening switch
        {
            [> 0, 0, ..] => Encoding.Unicode,
            [0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8OrWestern,
        };

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        using StreamReader text = new(new MemoryStream(bytes.ToArray()), Unmarked(bytes));
        return text.ReadToEnd();
    }

    private static Encoding WithWesternFallback()
    {
        var encoding = (Encoding)Encoding.UTF8.Clone();
        encoding.DecoderFallback = new WesternFallback();
        return encoding;
    }

    private sealed class WesternFallback : DecoderFallback
    {
        public override int MaxCharCount => 1;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new WesternBuffer();
    }

    private sealed class WesternBuffer : DecoderFallbackBuffer
    {
        private string text = "";
        private int next;

        public override int Remaining => text.Length - next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            (text, next) = (CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown), 0);
            return true;
        }

        public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

        public override bool MovePrevious() => next > 0 && next-- > 0;
    }
}
