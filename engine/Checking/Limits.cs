namespace MicrogridEngine;

/// <summary>The names of the rules that a schedule can break, as <see cref="Violation.Limit"/> gives them.</summary>
internal static class Limits
{
    public const string Supply = "supply";
    public const string Surplus = "surplus";
    public const string ReactiveBalance = "reactive_balance";
    public const string Voltage = "voltage";
    public const string Line = "line";
    public const string CriticalLoad = "critical_load";
    public const string Power = "power";
    public const string ReactivePower = "reactive_power";
    public const string PowerFactor = "power_factor";
    public const string Status = "status";
    public const string Available = "available";
    public const string MustRun = "must_run";
    public const string MinUp = "min_up";
    public const string MinDown = "min_down";
    public const string Ramp = "ramp";
    public const string MinEnergy = "min_energy";
    public const string MaxEnergy = "max_energy";
    public const string FinalEnergy = "final_energy";
    public const string StatedEnergy = "stated_energy";
    public const string StatedTemperature = "stated_temperature";
    public const string MinCharge = "min_charge";
    public const string Profile = "profile";
    public const string CarbonCap = "carbon_cap";
    public const string GridForming = "grid_forming";
    public const string DarkIsland = "dark_island";

    /// <summary>The place of a rule that belongs to no one device or bus.</summary>
    public const string WholeSite = "site";

    /// <summary>Of rules broken together, the one that best explains the rest: a lack of power drags voltages down too.</summary>
    public static Violation? Chief(IEnumerable<Violation> violations) => violations.MinBy(violation => (
        violation.Limit switch { Supply or Surplus => 0, ReactiveBalance => 1, Line => 2, Voltage => 3, CriticalLoad => 5, CarbonCap => 6, _ => 4 },
        -violation.Amount));

    /// <summary>A rule as the subject of a sentence.</summary>
    public static string Name(string limit, string where) => limit switch
    {
        Supply or Surplus => limit,
        ReactiveBalance => "reactive power",
        Voltage => $"the voltage at bus {where}",
        Line => $"the line {where}",
        CarbonCap => "the carbon cap",
        GridForming => "min_grid_forming",
        DarkIsland => $"the lack of a grid-forming unit, without which {where} supplies nothing",
        FinalEnergy => $"the final energy of {where}",
        _ => $"{limit} of {where}",
    };

    /// <summary>What it means to break a rule, as the middle of a sentence.</summary>
    public static string Describe(string limit, string where, string amount) => limit switch
    {
        Supply => $"supply falls {amount} short of demand",
        Surplus => $"there is a surplus of {amount} that nothing takes",
        ReactiveBalance => $"reactive power is out of balance by {amount}",
        Voltage => $"the voltage at bus {where} is {amount} outside its limits",
        Line => $"the line {where} carries {amount} over its limit",
        CriticalLoad => $"{amount} of the critical load {where} is not served",
        Power => $"the power of {where} is {amount} outside its limits",
        ReactivePower => $"the reactive power of {where} is {amount} outside its limits",
        PowerFactor => $"the reactive power of {where} is {amount} from being shed in proportion",
        Status => $"{where} does not have the status to which it is committed",
        Available => $"{where} is on while it is not available",
        MustRun => $"{where} is off while it must run",
        MinUp => $"{where} stops {amount} before its minimum up time ends",
        MinDown => $"{where} starts {amount} before its minimum down time ends",
        Ramp => $"the power of {where} changes by {amount} more than its ramp allows",
        MinEnergy => $"the energy of {where} is {amount} below its minimum",
        MaxEnergy => $"the energy of {where} is {amount} above its maximum",
        FinalEnergy => $"{where} ends {amount} short of its final energy",
        StatedEnergy => $"the energy stated for {where} is {amount} from what its power gives",
        StatedTemperature => $"the temperature stated for {where} is {amount} from what its power gives",
        MinCharge => $"{where} charges {amount} under its minimum power, as it already did in an earlier step",
        Profile => $"{where} is {amount} from the nearest run that its window allows",
        CarbonCap => $"CO2 passes its cap, and ends {amount} above it",
        GridForming => $"the island has {amount} too few grid-forming units on",
        DarkIsland => $"{where} supplies {amount}, though nothing holds the island",
        _ => $"{where} breaks a limit by {amount}",
    };
}
