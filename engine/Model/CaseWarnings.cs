using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>Gathers what the user should know about a valid case, from its consecutive windows.</summary>
internal sealed class CaseWarnings(MicrogridCase site)
{
    /// <summary>A fleet may have the same flaw in every home; past this many, they are only counted.</summary>
    private const int MostDevicesNamed = 5;

    private const int MostSeriesWarnings = 20;

    private readonly List<string> warnings = [];
    private readonly Dictionary<string, HashSet<string>> devicesByField = [];
    private double highestPrice = double.NegativeInfinity;
    private int? firstStepWithoutReactiveSupply;

    /// <summary>Notes a correction to a device's field, once.</summary>
    public void Add(Device device, string field, string remark)
    {
        HashSet<string> devices = devicesByField.GetValueOrDefault(field) ?? (devicesByField[field] = []);
        if (devices.Add(device.Name) && devices.Count <= MostDevicesNamed)
        {
            warnings.Add($"{Wording.Quoted(device.Name)}: {field} {remark}.");
        }
    }

    public void Inspect(MicrogridCase window, int firstStep)
    {
        foreach (Device device in window.Devices)
        {
            device.Warn(this, firstStep, window.HorizonSteps);
        }

        OutsizedLimit.Warn(window, this);
        bool unitsSupplyReactive = window.Generators.Any(unit => unit.QMaxKvar > 0) || window.Storage.Any(store => store.QMaxKvar > 0);
        for (int step = 0; step < window.HorizonSteps; step++)
        {
            if (window.Grid is MarketGrid market)
            {
                highestPrice = Math.Max(highestPrice, Math.Max(market.WholePrice(window, step), market.ExportPrice?[step] ?? 0));
            }

            if (firstStepWithoutReactiveSupply is null && !unitsSupplyReactive && LacksReactiveSupply(window, step))
            {
                firstStepWithoutReactiveSupply = firstStep + step;
            }
        }
    }

    public ImmutableArray<string> ToImmutable(IEnumerable<string> aboutSeries) =>
        [.. site.TableWarnings, .. Abridged([.. aboutSeries.Distinct()]), .. warnings, .. UnnamedDevices(), .. ReactiveSupply(), .. LowDefaultPenalties()];

    private static List<string> Abridged(List<string> aboutSeries) => aboutSeries.Count <= MostSeriesWarnings
        ? aboutSeries
        : [.. aboutSeries[..MostSeriesWarnings], $"The series have {Wording.Count(aboutSeries.Count - MostSeriesWarnings, "more warning")}."];

    private static bool LacksReactiveSupply(MicrogridCase window, int step)
    {
        bool gridSupplies = window.Grid switch
        {
            MarketGrid market => market.QLimitKvar is not 0,
            ScheduledGrid scheduled => scheduled.ScheduleKvar[step] > 0,
            _ => false,
        };
        return !gridSupplies && window.Loads.Sum(load => load.QKvar[step]) > 0 && !window.Renewables.Any(plant => plant.QKvar[step] > 0);
    }

    private IEnumerable<string> UnnamedDevices() => devicesByField
        .Where(field => field.Value.Count > MostDevicesNamed)
        .Select(field => $"The warning about {field.Key} applies to {Wording.Count(field.Value.Count - MostDevicesNamed, "more device")}.");

    private IEnumerable<string> ReactiveSupply()
    {
        if (firstStepWithoutReactiveSupply is { } step)
        {
            yield return $"The loads need reactive power, first in step {step}, and nothing can supply it. Give a generator or a store a q_max_kvar, or leave out the loads' q_kvar.";
        }
    }

    private IEnumerable<string> LowDefaultPenalties()
    {
        (double cost, string source) = (highestPrice, "the grid's highest price");
        foreach (Generator unit in site.Generators)
        {
            double atFullPower = Math.Max(unit.MeanSlopePerKwh, unit.PMaxKw > 0 ? unit.HourlyCostAt(unit.PMaxKw) / unit.PMaxKw : 0) + site.CarbonCost(unit.Co2KgPerKwh);
            if (atFullPower > cost)
            {
                (cost, source) = (atFullPower, $"the cost of {Wording.Quoted(unit.Name)}");
            }
        }

        Penalties penalties = site.Penalties;
        bool usesInterruptible = site.Appliances.Length > 0
            || site.Reserve is { PenaltyPerKwh: null }
            || site.Vehicles.Any(vehicle => vehicle.PenaltyPerKwh is null)
            || site.Loads.Any(load => load is { Kind: LoadKind.Interruptible, PenaltyPerKwh: null });
        if (usesInterruptible && penalties.InterruptibleLoadPerKwh is null && penalties.Interruptible < cost)
        {
            yield return TooLow("interruptible_load_per_kwh", penalties.Interruptible, "shedding load can be cheaper than serving it");
        }

        if (penalties.CriticalLoadPerKwh is null && penalties.Critical < cost && site.Loads.Any(load => load.Kind == LoadKind.Critical))
        {
            yield return TooLow("critical_load_per_kwh", penalties.Critical, "an emergency can price unserved load below its supply");
        }

        string TooLow(string field, double penalty, string consequence) =>
            $"The default penalty {field}, {Wording.Number(penalty)}, is below {source}, {Wording.Number(cost, digits: 6)} per kWh, so {consequence}. Set it under penalties, in the case's own money.";
    }
}
