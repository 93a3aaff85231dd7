using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Model;

namespace MicrogridEngine.Studies;

/// <summary>The rules of a case that still hold in an outage.</summary>
internal static class IslandRules
{
    /// <summary>Those rules, and one more for the fuel in the tank.</summary>
    /// <param name="island">The case, without the devices that an outage switches off.</param>
    /// <param name="warnings">Gets what the user should know about the tank.</param>
    /// <exception cref="InputException">There is a tank, but nothing burns litres.</exception>
    public static ImmutableArray<Rule> Of(MicrogridCase island, List<string> warnings)
    {
        Dictionary<string, Device> devices = island.Devices.ToDictionary(device => device.Name);
        List<Rule> kept =
        [
            .. island
                .Rules.Where(rule => rule.Penalty is null && rule.Parts.All(part => devices.ContainsKey(part.Device)))
                .Where(rule => rule.Per == RulePeriod.Step || IsAllowance(rule))
                .Select(rule => rule.Per == RulePeriod.Step ? rule : rule with { Min = null, SoFar = 0 }),
        ];
        if (island.Outage?.FuelLitres is not { } litres)
        {
            return [.. kept];
        }

        ILookup<bool, string> burnsLitres = island.Units.ToLookup(
            unit => !unit.FuelLitresPerHour.IsEmpty,
            unit => unit.Name
        );
        if (!burnsLitres[true].Any())
        {
            throw new FieldException(
                "outage.fuel_litres",
                "needs a generator with fuel_litres_per_hour, which says how fast the tank empties"
            ).InFile(island.SourceFile);
        }

        warnings.AddRange(
            burnsLitres[false]
                .Select(name => $"{Wording.Quoted(name)} has no fuel_litres_per_hour, so its fuel never runs out.")
        );
        return
        [
            .. kept,
            new()
            {
                // This is longer than any other rule's name, and so differs from each.
                Name = $"tank{new string('_', kept.Select(rule => rule.Name.Length).DefaultIfEmpty().Max())}",
                Terms = burnsLitres[true].ToDictionary(name => $"{name}.litres", _ => (StepValue)1),
                Max = litres,
                Per = RulePeriod.Horizon,
            },
        ];

        // Any other rule over many steps is a target that later steps could still meet, so it cannot end an outage.
        bool IsAllowance(Rule rule) =>
            rule.Max is not null
            && rule.Parts.All(part =>
                (part.Weight.IsConstant ? part.Weight[0] : part.Weight.Entries.Min()) >= 0
                && (part.Metric.Reading != Reading.Power || !devices[part.Device].RunsBothWays)
            );
    }
}
