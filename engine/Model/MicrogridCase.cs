using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>A microgrid and the horizon over which to schedule it. Money has no unit.</summary>
public sealed partial record MicrogridCase
{
    /// <summary>A label for results.</summary>
    public string Name { get; init; } = "case";

    /// <summary>The length of a step.</summary>
    public required double StepMinutes { get; init; }

    /// <summary>The number of steps that one solve schedules.</summary>
    public required int HorizonSteps { get; init; }

    /// <summary>The time from which arrays and minute fields count. By default, the latest first row of the series.</summary>
    public Timestamp? Start { get; init; }

    /// <summary>The IANA name of the zone for times without an offset.</summary>
    public string? TimeZone { get; init; }

    /// <summary>The columns that <see cref="StepValue.Series"/> values refer to.</summary>
    public SeriesSet Series { get; init; } = SeriesSet.Empty;

    /// <summary>The prices of shedding load and of curtailing renewables.</summary>
    public Penalties Penalties { get; init; } = new();

    /// <summary>The feeder. With none, every device is on one bus.</summary>
    public Network? Network { get; init; }

    /// <summary>The link to the main grid, at the root. With none, the microgrid is an island.</summary>
    public Grid? Grid { get; init; }

    /// <summary>The price of CO2, and its cap.</summary>
    public Carbon? Carbon { get; init; }

    /// <summary>The headroom to keep.</summary>
    public Reserve? Reserve { get; init; }

    /// <summary>The fewest grid-forming units that must be on in each islanded step. A store always counts as on.</summary>
    public int MinGridForming { get; init; }

    /// <summary>The units that can be switched on and off.</summary>
    public ImmutableArray<Generator> Generators { get; init; } = [];

    /// <summary>The batteries and other stores.</summary>
    public ImmutableArray<Storage> Storage { get; init; } = [];

    /// <summary>The solar and wind plants.</summary>
    public ImmutableArray<Renewable> Renewables { get; init; } = [];

    /// <summary>The critical and interruptible loads.</summary>
    public ImmutableArray<Load> Loads { get; init; } = [];

    /// <summary>The charging stays of electric vehicles.</summary>
    public ImmutableArray<Vehicle> Vehicles { get; init; } = [];

    /// <summary>The appliances that run once, unbroken.</summary>
    public ImmutableArray<Appliance> Appliances { get; init; } = [];

    /// <summary>Heat pumps, water heaters and coolers.</summary>
    public ImmutableArray<ThermalLoad> ThermalLoads { get; init; } = [];

    /// <summary>Devices of your own kinds. They are code, so a case that has any cannot be saved.</summary>
    public ImmutableArray<CustomDevice> CustomDevices { get; init; } = [];

    /// <summary>The version of the case format.</summary>
    internal int? Format { get; init; } = CaseFields.Format;

    /// <summary>The file that the case was read from, for messages.</summary>
    internal string? SourceFile { get; init; }

    /// <summary>The series files, as the case's file lists them.</summary>
    internal ImmutableArray<SeriesFile> SeriesFiles { get; init; } = [];

    /// <summary>What the user should know of how its device tables were read.</summary>
    internal ImmutableArray<string> TableWarnings { get; init; } = [];

    /// <summary>In a window, the minutes from the case's own start to step 0.</summary>
    internal double StartMinute { get; init; }

    internal double StepHours => StepMinutes / 60;

    internal IEnumerable<Device> Devices => [.. Generators, .. Storage, .. Renewables, .. Loads, .. Vehicles, .. Appliances, .. ThermalLoads, .. CustomDevices];

    internal GridLink Link => new(Grid) { Name = Grid.ReservedName };

    /// <summary>The devices, and last the link to the grid.</summary>
    internal IEnumerable<Device> DevicesAndGrid => Devices.Append(Link);

    /// <summary>What the CO2 of a kWh costs.</summary>
    internal double CarbonCost(double kgPerKwh) => kgPerKwh * (Carbon?.PricePerKg ?? 0);

    internal bool IsIsland(int step) => Grid?.Connected[step] is not 1;

    /// <summary>Whether a step has power on call: from a market, or from a generator that needs no grid.</summary>
    internal bool HasFirmSupply(int step) =>
        (Grid is MarketGrid market && !IsIsland(step) && market.ImportLimitKw[step] > 0)
        || Generators.Any(unit => unit.HoldsIsland && unit.Available[step] == 1);

    /// <summary>The number of steps that a duration covers.</summary>
    internal int StepsCovering(double minutes) => (int)Math.Clamp(Math.Ceiling((minutes / StepMinutes) - 1e-9), 0, int.MaxValue / 2);
}
