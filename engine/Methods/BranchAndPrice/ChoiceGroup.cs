using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Choices that can stand in for each other, such as a battery's mode in a run of steps, with the coupling row that
/// counts how many are on. Where steps are alike, fixing one only moves the fraction to another, while a limit on the
/// count lifts the bound.
/// </summary>
internal readonly record struct ChoiceGroup(int Row, int[] Choices)
{
    /// <summary>Limits that never bind, so the row's dual stays zero.</summary>
    public CountRange Unlimited => new(-1, Choices.Length + 1);

    /// <summary>
    /// The fewest and the most choices that a fractional solution has on. The two differ where some of its columns work
    /// with a choice either way.
    /// </summary>
    public (double Fewest, double Most) CountIn(ReadOnlySpan<double> off, ReadOnlySpan<double> on)
    {
        double fewest = 0,
            most = Choices.Length;
        foreach (int choice in Choices)
        {
            (fewest, most) = (fewest + on[choice], most - off[choice]);
        }

        return (fewest, most);
    }

    /// <summary>Whether the domains leave any count within the range.</summary>
    public bool Admits(CountRange range, ReadOnlySpan<Domain> domains)
    {
        int fewest = 0,
            most = 0;
        foreach (int choice in Choices)
        {
            (fewest, most) = (
                fewest + (domains[choice] == Domain.On ? 1 : 0),
                most + (domains[choice] == Domain.Off ? 0 : 1)
            );
        }

        return fewest <= range.Most && most >= range.Fewest;
    }
}

internal readonly record struct CountRange(int Fewest, int Most);
