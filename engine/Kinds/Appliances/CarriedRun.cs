using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>How much of its profile an appliance has run. Once started, it runs on with no set-points.</summary>
internal sealed record CarriedRun(double MinutesRun) : CarriedState
{
    public static CarriedRun Starting { get; } = new(0) { StartsNow = true };

    /// <summary>Whether its run begins in this very step, whatever a plan would prefer.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool StartsNow { get; init; }

    /// <summary>For an appliance that recurs, the number of the date on which this run's window opened.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Day { get; init; }

    public override CarriedState AfterSkipping(double minutes) =>
        MinutesRun > 0 ? this with { MinutesRun = Math.Max(0, MinutesRun + minutes) } : this;

    public override bool IsSound() => IsAmount(MinutesRun);
}

[JsonSerializable(typeof(CarriedRun))]
internal sealed partial class CarriedRunJson : JsonSerializerContext;
