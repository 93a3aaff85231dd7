using System.Text;

namespace MicrogridEngine;

/// <summary>Tells how a text file is encoded.</summary>
internal static class TextEncoding
{
    /// <summary>UTF-8, in which any byte that is not valid is read as Windows-1252, and so as Latin-1. It needs no second pass.</summary>
    public static Encoding Utf8OrWestern { get; } = WithWesternFallback();

    /// <summary>
    /// The encoding if it is wider than a byte, and the length of any byte order mark. Text most often begins with an
    /// ASCII character, whose zero byte betrays UTF-16 even with no mark.
    /// </summary>
    public static (Encoding? Wide, int MarkBytes) Detect(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, ..] => (null, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
        [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: true), 4),
        [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
        [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
        [> 0, 0, ..] => (Encoding.Unicode, 0),
        [0, > 0, ..] => (Encoding.BigEndianUnicode, 0),
        _ => (null, 0),
    };

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        (Encoding? wide, int mark) = Detect(bytes);
        return (wide ?? Utf8OrWestern).GetString(bytes[mark..]);
    }

    private static Encoding WithWesternFallback()
    {
        var encoding = (Encoding)new UTF8Encoding().Clone();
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
