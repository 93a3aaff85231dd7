using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Sites;

/// <summary>
/// The rules that a case sets across its devices: reserve, grid forming, dark islands and the carbon cap.
/// </summary>
internal sealed class SiteRules(FormulationBuilder model)
{
    private readonly MicrogridCase site = model.Site;

    // While min_grid_forming holds, the site is never dark.
    private readonly Period[] mayBeDark =
        model.Site.MinGridForming == 0 || model.Leniency == Leniency.BreakLimits
            ? [.. Island.StepsNeedingGenerator(model.Site).Select(step => model.Periods.All[step])]
            : [];

    private double ReservePenalty => site.Reserve?.PenaltyPerKwh ?? site.Penalties.Interruptible;

    private IEnumerable<Period> WithReserve =>
        model.Periods.All.Where(t => site.Reserve?.UpKw[t] > 0 && ReservePenalty > 0);

    private IEnumerable<Period> NeedingUnits =>
        model.Periods.All.Where(t => site.MinGridForming > 0 && site.IsIsland(t));

    /// <summary>
    /// The carriers whose headroom a converter can turn into that of electricity, and at what ratio. They are its
    /// source, and its own unit's.
    /// </summary>
    private (string Carrier, double Ratio)[] Backing =>
        field ??= [
            .. from converter in site.Converters
            where converter.ToElectricity is not null
            from carrier in (string[])[converter.ToElectricity!.Value.From, converter.Unit.Carrier]
            select (carrier, converter.ToElectricity!.Value.Ratio),
        ];

    /// <summary>Asks for the quantities that the rules sum. It comes before any device is written.</summary>
    public void AskForQuantities()
    {
        Ask(Quantity.GridFormingUnits, NeedingUnits.Concat(mayBeDark));
        Ask(model.ElectricPower, mayBeDark);
        Ask(Quantity.Co2, site.Carbon?.CapKg is null ? [] : model.Periods.All);
        foreach (Period t in WithReserve)
        {
            model.Quantities.Ask(Quantity.Headroom, t, site.Reserve!.UpKw[t]);
            foreach ((string carrier, double ratio) in Backing)
            {
                model.Quantities.Ask(Quantity.HeadroomOn(carrier), t, site.Reserve.UpKw[t] / ratio);
            }
        }
    }

    /// <summary>The rules, once every device is written.</summary>
    public IEnumerable<LinearRule> All() =>
        [
            .. WithReserve.Select(Reserve),
            .. WithReserve.SelectMany(ConvertedReserve),
            .. GridForming(),
            .. mayBeDark.SelectMany(DarkIsland),
            .. CarbonCap(),
        ];

    private void Ask(Quantity quantity, IEnumerable<Period> periods)
    {
        foreach (Period t in periods)
        {
            model.Quantities.Ask(quantity, t);
        }
    }

    /// <summary><c>headroom[t] + short[t] &gt;= up_kw[t]</c>, where being short has a price.</summary>
    private LinearRule Reserve(Period t) =>
        new(Roles.Reserve, t, [new(Quantity.Headroom)], site.Reserve!.UpKw[t])
        {
            IsLowerBound = true,
            Slack = new("reserve_short", site.Reserve.UpKw[t]) { Price = model.Price(ReservePenalty) },
        };

    /// <summary><c>headroom on a carrier[t] - what converters draw on it[t] &gt;= 0</c></summary>
    private IEnumerable<LinearRule> ConvertedReserve(Period t) =>
        from carrier in Backing.Select(entry => entry.Carrier).Distinct()
        select new LinearRule($"backing_{carrier}", t, [new(Quantity.HeadroomOn(carrier))], 0) { IsLowerBound = true };

    /// <summary>
    /// <c>units on[t] &gt;= min_grid_forming - units that need no start[t]</c>. Going without one counts as badly as
    /// the largest generator being in the wrong status.
    /// </summary>
    private IEnumerable<LinearRule> GridForming() =>
        from t in NeedingUnits
        let needed = site.MinGridForming - Island.StandingUnits(site, t)
        where needed > 0
        let largestKw = site.Units.Select(unit => unit.PMaxKw).Where(kw => kw > 0).DefaultIfEmpty(1).Max()
        select new LinearRule("grid_forming", t, [new(Quantity.GridFormingUnits, -1)], -needed)
        {
            Slack = new("unformed", needed) { Harm = Harm.BrokenLimit * (t.Hours * largestKw) },
        };

    /// <summary>
    /// <c>power[device, t] &lt;= most kW * units on[t]</c>: where only a generator can hold the island, each other
    /// device supplies power only while one is on. Supplying a dark island counts as twice as bad as stopping a unit
    /// that should run.
    /// </summary>
    private IEnumerable<LinearRule> DarkIsland(Period t)
    {
        // The last owner is the grid, whose only injections in an island stand in for a fleet.
        int[] exempt = [model.Owner, .. model.Quantities.Of(Quantity.GridFormingUnits, t).Select(unit => unit.Owner)];
        double drawKw = model.Leniency == Leniency.BreakLimits ? double.PositiveInfinity : model.Reach(t).DrawKw;
        return from owner in model.Quantities.Of(model.ElectricPower, t).Select(part => part.Owner).Except(exempt)
            let power = new RuleTerm(model.ElectricPower, Owner: owner)
            let mostKw = model.Most(t, [power])
            where mostKw > 0
            let units = new RuleTerm(Quantity.GridFormingUnits, -Math.Min(mostKw, drawKw))
            select new LinearRule($"dark{owner}", t, [power, units], 0)
            {
                Slack = new($"unheld{owner}", mostKw) { Harm = Harm.BrokenLimit * (2 * t.Hours) },
            };
    }

    /// <summary>
    /// <c>sum over t of hours[t] * CO2[t] &lt;= cap_kg</c>. In an emergency the cap gives way as an energy target does,
    /// before any critical load is shed.
    /// </summary>
    private LinearRule[] CarbonCap()
    {
        double mostKgPerKwh = model
            .Quantities.Of(Quantity.Co2, null)
            .Select(part => part.Factor)
            .DefaultIfEmpty()
            .Max();
        RuleSlack over = new("over_cap")
        {
            Harm = Harm.MissedEnergyTarget / mostKgPerKwh,
            AllowedFrom = Leniency.ShedLoad,
        };
        return site.Carbon?.CapKg is { } cap && mostKgPerKwh > 0
            ? [new(Roles.CarbonCap, null, [new(Quantity.Co2)], cap) { Slack = over }]
            : [];
    }
}
