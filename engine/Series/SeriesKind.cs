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
