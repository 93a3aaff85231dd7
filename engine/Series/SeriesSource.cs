using System.Collections.Immutable;

namespace MicrogridEngine.Series;

/// <summary>
/// The columns whose sum a value takes, and how they are read. Values with equal sources share one resampling.
/// </summary>
internal sealed record SeriesSource(
    ImmutableArray<string> Columns,
    SeriesKind? Kind = null,
    MissingValues Missing = MissingValues.Error,
    bool HasScale = false
)
{
    /// <summary>
    /// Whether the user has said nothing of what the numbers are, so that the columns' own units decide.
    /// </summary>
    public bool FollowsUnits => Kind is null && !HasScale;

    /// <summary>The source in a canonical form, so that two which give the same powers are equal.</summary>
    public SeriesSource AsPowerIn(SeriesSet series) =>
        FollowsUnits
        && Columns.Any(name => series.Find(name, "p_kw").Cells.Unit is { IsEnergy: true } or { Size: not 1 })
            ? this
            : this with
            {
                Kind = Kind ?? SeriesKind.Mean,
                HasScale = true,
            };

    public bool Equals(SeriesSource? other) =>
        other is not null
        && (Kind, Missing, HasScale) == (other.Kind, other.Missing, other.HasScale)
        && Columns.AsSpan().SequenceEqual(other.Columns.AsSpan());

    public override int GetHashCode() =>
        HashCode.Combine(Columns.IsEmpty ? null : Columns[0], Columns.Length, (int?)Kind ?? -1, (int)Missing);
}
