using MicrogridEngine.Common;

namespace MicrogridEngine.Files;

/// <summary>Cuts MATLAB source into numbers, names, strings and marks, leaving out its comments.</summary>
internal sealed class MatlabTokens(string text)
{
    public const string EndOfLine = "\n";
    public const string EndOfFile = "";

    private int next;
    private int nextLine = 1;

    public string Current { get; private set; } = EndOfLine;

    public int Line { get; private set; } = 1;

    /// <summary>Spaces matter between brackets, where 1 -2 is two numbers and 1 - 2 is one.</summary>
    public bool HasSpaceBefore { get; private set; }

    public bool HasSpaceAfter => Peek() is ' ' or '\t';

    public bool IsNumber => Current is [>= '0' and <= '9', ..] or ['.', >= '0' and <= '9', ..];

    public bool IsName => Current.Length > 0 && char.IsAsciiLetter(Current[0]);

    /// <summary>Moves on, and gives the token that it leaves.</summary>
    public string Advance()
    {
        (string left, int end) = (Current, next);
        bool followsValue = IsName || IsNumber || left is ")" or "]" or "}";
        SkipSpacesAndComments();
        (HasSpaceBefore, Line) = (next > end, nextLine);
        int start = next;
        if (next < text.Length)
        {
            Scan(mayBeString: HasSpaceBefore || !followsValue);
        }

        Current = text[start..next] is ['\r' or '\n', ..] ? EndOfLine : text[start..next];
        return left;
    }

    public bool Take(string token)
    {
        bool found = Current == token;
        if (found)
        {
            Advance();
        }

        return found;
    }

    public void Expect(string token)
    {
        if (!Take(token))
        {
            throw Unexpected($"'{token}'");
        }
    }

    public FieldException Unexpected(string wanted) =>
        Fault(
            $"expected {wanted}, "
                + "but found "
                + $"{(Current == EndOfFile ? "the end of the file" : Current == EndOfLine ? "the end of the line" : Wording.Quoted(Current))}"
        );

    public FieldException Fault(string cause) => new($"line {Line}", cause);

    private char Peek(int ahead = 0) => next + ahead < text.Length ? text[next + ahead] : '\0';

    private void Scan(bool mayBeString)
    {
        char first = Peek();
        if (first is '\r' or '\n')
        {
            PassLine();
        }
        else if (char.IsAsciiLetter(first))
        {
            PassWhile(() =>
                char.IsAsciiLetterOrDigit(Peek()) || Peek() == '_' || (Peek() == '.' && char.IsAsciiLetter(Peek(1)))
            );
        }
        else if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(Peek(1))))
        {
            PassWhile(() =>
                char.IsAsciiDigit(Peek())
                || Peek() is 'e' or 'E'
                || (Peek() is '+' or '-' && Peek(-1) is 'e' or 'E')
                || (Peek() == '.' && Peek(1) is not ('*' or '/' or '^' or '.'))
            );
        }
        else if (first is '\'' or '"' && mayBeString)
        {
            PassWhile(() => Peek() != first && Peek() is not ('\r' or '\n'));
            next += Peek() == first ? 1 : 0;
        }
        else
        {
            next += first == '.' && Peek(1) is '*' or '/' or '^' ? 2 : 1;
        }
    }

    /// <summary>Passes one character, and then more while they fit.</summary>
    private void PassWhile(Func<bool> fits)
    {
        do
        {
            next++;
        } while (next < text.Length && fits());
    }

    private ReadOnlySpan<char> RestOfLine() =>
        text.AsSpan(next) is var rest && rest.IndexOfAny('\r', '\n') is >= 0 and var end
            ? rest[..end]
            : text.AsSpan(next);

    private void PassLine()
    {
        next += RestOfLine().Length;
        next = Math.Min(text.Length, next + (Peek() == '\r' && Peek(1) == '\n' ? 2 : 1));
        nextLine++;
    }

    private bool RestOfLineOpensComment() => Peek() is '%' or '#' && RestOfLine().TrimEnd() is "%{" or "#{";

    private bool IsFirstOnLine() => text.AsSpan(0, next).TrimEnd(" \t") is [] or [.., '\r' or '\n'];

    /// <summary>Block comments nest, and their marks count only on lines of their own.</summary>
    private void PassBlockComment()
    {
        int depth = 0;
        do
        {
            depth += RestOfLine().Trim() switch
            {
                "%{" or "#{" => 1,
                "%}" or "#}" => -1,
                _ => 0,
            };
            PassLine();
        } while (depth > 0 && next < text.Length);
    }

    private void SkipSpacesAndComments()
    {
        while (next < text.Length)
        {
            if (RestOfLineOpensComment() && IsFirstOnLine())
            {
                PassBlockComment();
            }
            else if (Peek() is '%' or '#')
            {
                next += RestOfLine().Length;
            }
            else if (text.AsSpan(next).StartsWith("..."))
            {
                PassLine();
            }
            else if (Peek() is not ('\r' or '\n') && char.IsWhiteSpace(Peek()))
            {
                next++;
            }
            else
            {
                return;
            }
        }
    }
}
