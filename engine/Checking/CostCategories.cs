namespace MicrogridEngine.Checking;

/// <summary>
/// The keys of <see cref="CheckReport.Costs"/> that any check may charge. A kind may add its own after them.
/// </summary>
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
    public const string Rules = "rules";

    /// <summary>In the order in which results list them.</summary>
    public static string[] Shared =>
        [
            Generation,
            Start,
            Stop,
            Wear,
            StoredEnergy,
            Grid,
            Demand,
            Carbon,
            ReserveShortfall,
            Shedding,
            Curtailment,
            VehicleShortfall,
            ApplianceDelay,
            StorageShortfall,
            Unserved,
            Rules,
        ];
}
