using System.Runtime.CompilerServices;

namespace MicrogridEngine.Research;

/// <summary>
/// The names of the ready-made selection functions, so that resuming can tell them apart. Checkpoints store the names,
/// so none may change.
/// </summary>
internal static class ReadyMade
{
    private static readonly ConditionalWeakTable<Delegate, string> Names = [];

    public static T Named<T>(FormattableString name, T function)
        where T : Delegate
    {
        Names.AddOrUpdate(function, FormattableString.Invariant(name));
        return function;
    }

    /// <summary>All of a user's own functions have one name.</summary>
    public static string? NameOf(Delegate? function) =>
        function is null ? null
        : Names.TryGetValue(function, out string? name) ? name
        : "own";
}
