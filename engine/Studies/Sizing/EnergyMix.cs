using MicrogridEngine.Kinds;

namespace MicrogridEngine.Studies;

/// <summary>The energy that a site uses, on all carriers, and what it takes from the grid and its generators.</summary>
internal readonly record struct EnergyMix(double UsedKwh, double OtherKwh)
{
    /// <summary>
    /// What is lost in stores counts against it, and what is exported or curtailed does not count for it.
    /// </summary>
    public double? RenewableShare => UsedKwh > 0 ? Math.Max(0, 1 - (OtherKwh / UsedKwh)) : null;

    public static EnergyMix Of(MicrogridCase site, Schedule schedule)
    {
        double Sum(IEnumerable<Device> devices) => devices.Sum(device => schedule.Of(device).PKw.Sum());

        double importKw = schedule.Grid.PKw.Sum(kw => Math.Max(0, kw));
        return new(site.StepHours * Sum(Users(site)), site.StepHours * (Sum(site.Generators) + importKw));
    }

    /// <summary><c>imported + generated - (1 - share) * used &lt;= 0</c> over the horizon.</summary>
    public static Rule RuleFor(MicrogridCase site, double share) =>
        new()
        {
            Name = "size_for.renewable_share",
            Per = RulePeriod.Horizon,
            Max = 0,
            Terms = site
                .Generators.Select(unit => (Term: $"{unit.Name}.kwh", Weight: 1.0))
                .Concat(Users(site).Select(load => ($"{load.Name}.kwh", share - 1)))
                .Concat(site.Grid is null ? [] : [($"{Grid.ReservedName}.import_kwh", 1)])
                .ToDictionary(part => part.Item1, StepValue (part) => part.Item2),
        };

    private static IEnumerable<Device> Users(MicrogridCase site) =>
        site.Devices.Where(device => device.Kind().Sign == PowerSign.Draws);
}
