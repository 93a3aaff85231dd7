namespace MicrogridEngine.Checking;

/// <summary>
/// The rules of the whole site, and those that any kind of device may have, as <see cref="Violation.Limit"/> names
/// them.
/// </summary>
internal static class Limits
{
    public const string Supply = "supply";
    public const string Surplus = "surplus";
    public const string CarrierSupply = "carrier_supply";
    public const string CarrierSurplus = "carrier_surplus";
    public const string ReactiveBalance = "reactive_balance";
    public const string Voltage = "voltage";
    public const string Line = "line";
    public const string CriticalLoad = "critical_load";
    public const string Power = "power";
    public const string ReactivePower = "reactive_power";
    public const string MinEnergy = "min_energy";
    public const string MaxEnergy = "max_energy";
    public const string FinalEnergy = "final_energy";
    public const string Profile = "profile";
    public const string CarbonCap = "carbon_cap";
    public const string GridForming = "grid_forming";
    public const string DarkIsland = "dark_island";
    public const string Rule = "rule";

    /// <summary>The place of a rule that belongs to no one device or bus.</summary>
    public const string WholeSite = "site";

    /// <summary>
    /// Picks, of rules that are broken together, the one that best explains the rest. A lack of power, for instance,
    /// drags voltages down too.
    /// </summary>
    public static Violation? Chief(IEnumerable<Violation> violations) =>
        violations.MinBy(violation =>
            (
                violation.Limit switch
                {
                    Supply or Surplus or CarrierSupply or CarrierSurplus => 0,
                    ReactiveBalance => 1,
                    Line => 2,
                    Voltage => 3,
                    CriticalLoad => 5,
                    CarbonCap => 6,
                    _ => 4,
                },
                -violation.Amount
            )
        );

    /// <summary>A rule as the subject of a sentence.</summary>
    public static string Name(string limit, string where) =>
        limit switch
        {
            Supply or Surplus => limit,
            CarrierSupply => $"the supply of {where}",
            CarrierSurplus => $"a surplus of {where}",
            ReactiveBalance => "reactive power",
            Voltage => $"the voltage at bus {where}",
            Line => $"the line {where}",
            CarbonCap => "the carbon cap",
            Rule => $"the rule {where}",
            GridForming => "min_grid_forming",
            DarkIsland => $"the lack of a grid-forming unit, without which {where} supplies nothing",
            FinalEnergy => $"the final energy of {where}",
            _ => $"{limit} of {where}",
        };

    /// <summary>What it means to break a rule, as the middle of a sentence.</summary>
    public static string Describe(string limit, string where, string amount) =>
        limit switch
        {
            Supply => $"supply falls {amount} short of demand",
            Surplus => $"there is a surplus of {amount} that nothing takes",
            CarrierSupply => $"the supply of {where} falls {amount} short of its use",
            CarrierSurplus => $"there is a surplus of {amount} of {where} that nothing takes",
            ReactiveBalance => $"reactive power is out of balance by {amount}",
            Voltage => $"the voltage at bus {where} is {amount} outside its limits",
            Line => $"the line {where} carries {amount} over its limit",
            CriticalLoad => $"{amount} of the critical load {where} is not served",
            Power => $"the power of {where} is {amount} outside its limits",
            ReactivePower => $"the reactive power of {where} is {amount} outside its limits",
            MinEnergy => $"the energy of {where} is {amount} below its minimum",
            MaxEnergy => $"the energy of {where} is {amount} above its maximum",
            FinalEnergy => $"{where} ends {amount} short of its final energy",
            Profile => $"{where} is {amount} from the nearest run that its window allows",
            CarbonCap => $"CO2 passes its cap, and ends {amount} above it",
            GridForming => $"the island has {amount} too few grid-forming units on",
            DarkIsland => $"{where} supplies {amount}, though nothing holds the island",
            Rule => $"the rule {where} is missed by {amount}",
            _ => $"{where} breaks a limit by {amount}",
        };
}
