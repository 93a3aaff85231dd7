using System.Collections.Immutable;
using System.Text.Json.Serialization;
using MicrogridEngine.Checking;

namespace MicrogridEngine;

// The engine keeps a kind's quantities and amounts by name. These are the public properties that show some of them.
// A stored state holds each such property under its own key, and any name that has no property under "more".

public sealed partial record DeviceSchedule
{
    /// <summary>A thermal load's temperature at each step's end. It is empty for other devices.</summary>
    public ImmutableArray<double> TemperatureC
    {
        get => this[ThermalCheck.Temperature];
        init => Series = SeriesWith(ThermalCheck.Temperature.Name, value);
    }

    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal Dictionary<string, ImmutableArray<double>>? More
    {
        get => Series.Without(DeviceQuantity.Energy.Name).Without(ThermalCheck.Temperature.Name).ToDictionaryOrNull();
        init => Series = Series.With(value);
    }
}

public sealed partial record CheckReport
{
    /// <summary>The degree-hours that thermal loads spend outside their bands.</summary>
    public double DiscomfortCHours => this[ThermalCheck.Discomfort];
}

public sealed partial record SimulationSummary
{
    /// <summary>The degree-hours that thermal loads spent outside their bands.</summary>
    [JsonInclude]
    public double DiscomfortCHours
    {
        get => Amounts[ThermalCheck.Discomfort.Name, 0];
        internal init => Amounts = Amounts.With(ThermalCheck.Discomfort.Name, value);
    }

    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal Dictionary<string, double>? More
    {
        get => Amounts.Without(VehicleCheck.Shortfall.Name).Without(ThermalCheck.Discomfort.Name).ToDictionaryOrNull();
        init => Amounts = Amounts.With(value);
    }
}
