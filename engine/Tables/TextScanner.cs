namespace MicrogridEngine.Tables;

/// <summary>Takes a short text apart from left to right.</summary>
internal ref struct TextScanner(ReadOnlySpan<char> text)
{
    public ReadOnlySpan<char> Rest { get; private set; } = text;

    /// <summary>The next character, or 0 at the end.</summary>
    public readonly char Next => Rest.IsEmpty ? '\0' : Rest[0];

    /// <summary>Passes the next character if it is one of these.</summary>
    public bool Take(scoped ReadOnlySpan<char> choices)
    {
        bool found = !Rest.IsEmpty && choices.Contains(Rest[0]);
        Rest = found ? Rest[1..] : Rest;
        return found;
    }

    /// <summary>Passes a run of these characters, and says whether there was one.</summary>
    public bool Skip(ReadOnlySpan<char> choices)
    {
        int before = Rest.Length;
        Rest = Rest.TrimStart(choices);
        return Rest.Length < before;
    }

    /// <summary>Passes up to <paramref name="most"/> digits, and gives how many there were.</summary>
    public int Digits(out int value, int most = 9)
    {
        int count = value = 0;
        for (
            ReadOnlySpan<char> rest = Rest;
            count < most && count < rest.Length && char.IsAsciiDigit(rest[count]);
            count++
        )
        {
            value = (value * 10) + (rest[count] - '0');
        }

        Rest = Rest[count..];
        return count;
    }

    public ReadOnlySpan<char> Word()
    {
        int count = 0;
        while (count < Rest.Length && char.IsLetter(Rest[count]))
        {
            count++;
        }

        ReadOnlySpan<char> word = Rest[..count];
        Rest = Rest[count..];
        return word;
    }

    /// <summary>Passes the next word if it is one of these, in any letter case.</summary>
    public bool TakeWord(params scoped ReadOnlySpan<string> choices)
    {
        TextScanner ahead = this;
        ReadOnlySpan<char> word = ahead.Word();
        foreach (string choice in choices)
        {
            if (word.Equals(choice, StringComparison.OrdinalIgnoreCase))
            {
                this = ahead;
                return true;
            }
        }

        return false;
    }
}
