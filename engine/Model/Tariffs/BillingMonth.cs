using System.Collections.Immutable;

namespace MicrogridEngine.Model;

/// <summary>The part of a local calendar month that a window covers.</summary>
/// <param name="Number">The months from the year 0, or 0 in a case with no start.</param>
/// <param name="From">The ticks at which the part begins.</param>
/// <param name="To">The ticks at which it ends.</param>
/// <param name="Share">Its share of the whole month.</param>
/// <param name="ShareLeft">The share of the month that lies after its beginning.</param>
/// <param name="Days">The days of the whole month.</param>
internal sealed record BillingMonth(int Number, long From, long To, double Share, double ShareLeft, int Days)
{
    /// <summary>Whether a month is among some that are numbered from 1 to 12, where null means all.</summary>
    public static bool IsAmong(int number, ImmutableArray<int>? months) =>
        months?.Contains((((number % 12) + 12) % 12) + 1) is not false;
}
