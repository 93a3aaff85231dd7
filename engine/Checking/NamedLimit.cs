namespace MicrogridEngine.Checking;

/// <summary>
/// A rule that a schedule can break. A check declares those of its own kind; the shared ones are in
/// <see cref="Limits"/>.
/// </summary>
/// <param name="Name">What <see cref="Violation.Limit"/> calls it.</param>
/// <param name="Sentence">
/// Says what it means to break it, given the device's quoted name and the amount with its unit.
/// </param>
internal readonly record struct NamedLimit(string Name, Func<string, string, string>? Sentence)
{
    /// <summary>One of the shared <see cref="Limits"/>.</summary>
    public static implicit operator NamedLimit(string name) => new(name, null);

    public string Describe(string where, string amount) =>
        Sentence?.Invoke(where, amount) ?? Limits.Describe(Name, where, amount);

    public bool Equals(NamedLimit other) => Name == other.Name;

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);
}
