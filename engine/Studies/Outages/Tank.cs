using MicrogridEngine.Model;

namespace MicrogridEngine.Studies;

/// <summary>The fuel for one outage.</summary>
/// <param name="Litres">What the tank holds.</param>
/// <param name="Draws">By generator, the litres that leave the tank for each litre that it burns.</param>
internal sealed record Tank(double Litres, double[] Draws)
{
    /// <summary>An island's tanks, poured into one. With none, it holds no end of fuel.</summary>
    public static Tank Of(MicrogridCase island)
    {
        Rule[] tanks = [.. island.Rules.Where(IsOne)];
        ILookup<string, double> draws = tanks
            .SelectMany(tank => tank.Parts)
            .ToLookup(part => part.Device, part => part.Weight[0]);
        return new(
            tanks.Length == 0 ? double.PositiveInfinity : tanks.Sum(tank => tank.Max!.Value[0]),
            [.. island.Generators.Select(unit => draws[unit.Name].Sum())]
        );
    }

    /// <summary>Whether a rule of an island limits the litres of a whole outage.</summary>
    public static bool IsOne(Rule rule) =>
        rule is { Per: RulePeriod.Horizon, Max.IsConstant: true }
        && rule.Max.Value[0] >= 0
        && rule.Parts.All(part => part is { Metric.Reading: Reading.Litres, Weight.IsConstant: true });

    /// <summary>A generator whose cost for an hour is the litres that it takes from this tank.</summary>
    public Generator Metered(Generator unit, int index) =>
        Draws[index] > 0
            ? unit with
            {
                FuelPricePerLitre = Draws[index],
            }
            : unit with
            {
                FuelLitresPerHour = [],
                FuelCurve = [],
                CostPerKwh = 0,
                CostPerHour = 0,
            };
}
