using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>What the numbers of a column are.</summary>
public enum SeriesKind
{
    /// <summary>The mean over each row's interval, such as a power or a price.</summary>
    Mean,

    /// <summary>The energy in each row's interval, which becomes power.</summary>
    Energy,

    /// <summary>A meter's readings, whose rises become power. It may start again from 0, or drop a reading.</summary>
    Total,
}

/// <summary>What is done about a gap that is longer than its file's <see cref="SeriesFile.MaxGapMinutes"/>.</summary>
public enum MissingValues
{
    /// <summary>It is an error.</summary>
    Error,

    /// <summary>It counts as 0.</summary>
    Zero,

    /// <summary>The value before it is held.</summary>
    Hold,

    /// <summary>It is interpolated.</summary>
    Interpolate,
}

/// <summary>The columns whose sum a value takes, and how they are read. Values with equal sources share one resampling.</summary>
internal sealed record SeriesSource(ImmutableArray<string> Columns, SeriesKind? Kind = null,
    MissingValues Missing = MissingValues.Error, bool HasScale = false)
{
    /// <summary>
    /// Whether the user has said nothing of what the numbers are, so that the columns' own units decide.
    /// </summary>
    public bool FollowsUnits => Kind is null && !HasScale;

    /// <summary>One spelling for all the sources that give the same powers.</summary>
    public SeriesSource AsPowerIn(SeriesSet series) =>
        FollowsUnits
            && Columns.Any(name => series.Find(name, "p_kw").Cells.Unit is { IsEnergy: true } or { Size: not 1 })
            ? this
            : this with { Kind = Kind ?? SeriesKind.Mean, HasScale = true };

    public bool Equals(SeriesSource? other) =>
        other is not null && (Kind, Missing, HasScale) == (other.Kind, other.Missing, other.HasScale)
            && Columns.AsSpan().SequenceEqual(other.Columns.AsSpan());

    public override int GetHashCode() =>
        HashCode.Combine(Columns.IsEmpty ? null : Columns[0], Columns.Length, (int?)Kind ?? -1, (int)Missing);
}
