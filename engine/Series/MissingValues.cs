namespace MicrogridEngine;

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
