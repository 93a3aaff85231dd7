namespace MicrogridEngine;

/// <summary>The keys of <see cref="CheckReport.Costs"/>. Every report has them all.</summary>
internal static class CostCategories
{
    public const string Generation = "generation";
    public const string Start = "start";
    public const string Stop = "stop";
    public const string Wear = "wear";
    public const string StoredEnergy = "stored_energy";
    public const string Grid = "grid";
    public const string Demand = "demand";
    public const string Carbon = "carbon";
    public const string ReserveShortfall = "reserve_shortfall";
    public const string Shedding = "shedding";
    public const string Curtailment = "curtailment";
    public const string VehicleShortfall = "vehicle_shortfall";
    public const string ApplianceDelay = "appliance_delay";
    public const string StorageShortfall = "storage_shortfall";
    public const string Unserved = "unserved";
    public const string Discomfort = "discomfort";
    public const string Custom = "custom_devices";

    public static Dictionary<string, double> Zeros() => new(17)
    {
        [Generation] = 0,
        [Start] = 0,
        [Stop] = 0,
        [Wear] = 0,
        [StoredEnergy] = 0,
        [Grid] = 0,
        [Demand] = 0,
        [Carbon] = 0,
        [ReserveShortfall] = 0,
        [Shedding] = 0,
        [Curtailment] = 0,
        [VehicleShortfall] = 0,
        [ApplianceDelay] = 0,
        [StorageShortfall] = 0,
        [Unserved] = 0,
        [Discomfort] = 0,
        [Custom] = 0,
    };
}
