using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>What the numbers of a column are.</summary>
public enum SeriesKind
{
    /// <summary>The mean over each row's interval, such as a power or a price.</summary>
    Mean,

    /// <summary>The energy in each row's interval, which becomes power.</summary>
    Energy,

    /// <summary>A meter's readings, whose rises become power. A fall counts as 0.</summary>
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
internal sealed record SeriesSource(ImmutableArray<string> Columns, SeriesKind Kind = SeriesKind.Mean, MissingValues Missing = MissingValues.Error)
{
    public bool Equals(SeriesSource? other) => other is not null && Kind == other.Kind && Missing == other.Missing && Columns.AsSpan().SequenceEqual(other.Columns.AsSpan());

    public override int GetHashCode() => HashCode.Combine(Columns.IsEmpty ? null : Columns[0], Columns.Length, (int)Kind, (int)Missing);
}
