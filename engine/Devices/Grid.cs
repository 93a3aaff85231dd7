namespace MicrogridEngine;

/// <summary>The link to the main grid: a <see cref="ScheduledGrid"/> or a <see cref="MarketGrid"/>. Import is positive.</summary>
public abstract partial record Grid
{
    internal const string ReservedName = "grid";

    private protected Grid()
    {
    }
}

/// <summary>An exchange that was agreed beforehand and must be met exactly.</summary>
public sealed partial record ScheduledGrid : Grid
{
    /// <summary>The active power imported.</summary>
    public StepValue ScheduleKw { get; init; }

    /// <summary>The reactive power imported.</summary>
    public StepValue ScheduleKvar { get; init; }
}

/// <summary>Energy bought and sold at prices of any sign, never both in one step.</summary>
public sealed partial record MarketGrid : Grid
{
    /// <summary>The price of a kWh imported.</summary>
    public required StepValue ImportPrice { get; init; }

    /// <summary>The most that may be imported.</summary>
    public required StepValue ImportLimitKw { get; init; }

    /// <summary>What a kWh exported earns. The default is 0.</summary>
    public StepValue? ExportPrice { get; init; }

    /// <summary>The most that may be exported: by default the import limit if there is an export price, else 0.</summary>
    public StepValue? ExportLimitKw { get; init; }

    /// <summary>The most reactive power exchanged either way, or null for no limit.</summary>
    public double? QLimitKvar { get; init; }

    internal StepValue ExportLimit => ExportLimitKw ?? (ExportPrice is null ? 0 : ImportLimitKw);
}
