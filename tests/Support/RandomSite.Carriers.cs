using CsCheck;

namespace MicrogridEngine.Tests;

internal sealed partial class RandomSite
{
    /// <summary>The same sites with some of heat, hydrogen and direct current besides.</summary>
    public static Gen<MicrogridCase> WithCarriers(int fewestSteps, int mostSteps) =>
        Gen.Select(
            Gen.Int.Uniform,
            Gen.Int[1, 60],
            Gen.Int[-3, 6],
            Gen.Int[-4, 6],
            Gen.Int[fewestSteps, mostSteps],
            (seed, minutes, power, money, steps) =>
                new RandomSite(seed, minutes, Math.Pow(10, power), Math.Pow(10, money), steps).BuildWithCarriers()
        );

    private MicrogridCase BuildWithCarriers()
    {
        MicrogridCase site = Build();
        int uses = random.Next(1, 8);
        site = (uses & 1) == 0 ? site : WithHeat(site);
        site = (uses & 2) == 0 ? site : WithHydrogen(site);
        site = (uses & 4) == 0 ? site : WithInverter(site);
        return Chance(0.15) ? site with { Spill = site.Spill.Add("electricity") } : site;
    }

    private MicrogridCase WithHeat(MicrogridCase site) =>
        site with
        {
            Generators = site.Generators.Add(
                new()
                {
                    Name = "gas",
                    Carrier = "gas",
                    PMaxKw = Chance(0.3) ? 1e5 * kw : Between(8, 20) * kw,
                    CostPerKwh = Between(0.02, 0.1) * price,
                    Co2KgPerKwh = 0.2,
                }
            ),
            Converters =
            [
                Converting("chp", "gas", ("electricity", Between(0.2, 0.4)), ("heat", Between(0.3, 0.6))),
                Chance(0.6)
                    ? Converting("boiler", "gas", ("heat", 0.9))
                    : Converting("heat_pump", "electricity", ("heat", Between(2, 4))),
            ],
            Storage = site.Storage.Add(StoreOf("heat") with { SelfDischargePerHour = Maybe(0.1) }),
            Loads = site.Loads.Add(Demand("heating") with { Carrier = "heat", QKvar = 0 }),
            Spill = Chance(0.6) ? ["heat"] : [],
        };

    private MicrogridCase WithHydrogen(MicrogridCase site) =>
        site with
        {
            Converters = site.Converters.AddRange(
                Chance(0.7)
                    ?
                    [
                        Converting("electrolyser", "electricity", ("h2", Between(0.5, 0.8))),
                        Converting("fuel_cell", "h2", ("electricity", Between(0.4, 0.6))),
                    ]
                    : (Converter[])[Reversing(Converting("cell", "electricity", ("h2", 0.6)))]
            ),
            Storage = site.Storage.Add(StoreOf("h2")),
        };

    private MicrogridCase WithInverter(MicrogridCase site) =>
        site with
        {
            Converters = site.Converters.Add(Reversing(Converting("inverter", "dc", ("electricity", 1 - Maybe(0.1))))),
            Storage = site.Storage.Add(StoreOf("dc")),
            Renewables = site.Renewables.Add(Plant("roof") with { Carrier = "dc", QKvar = 0 }),
        };

    /// <summary>Half of them have a generator's commitment.</summary>
    private Converter Converting(string name, string input, params (string Carrier, double)[] outputs)
    {
        Converter free = new()
        {
            Name = name,
            Bus = Bus(),
            Input = input,
            Outputs = outputs.ToDictionary(),
            PMaxKw = Between(2, 8) * kw,
            CostPerKwh = Maybe(0.02) * price,
        };
        Generator unit = Unit(name) with { CostPerKwh = free.CostPerKwh, GridForming = Chance(0.7) };
        return Chance(0.5)
            ? free
            : free.WithUnit(free.ToElectricity is null ? unit with { QMinKvar = 0, QMaxKvar = 0 } : unit);
    }

    private Converter Reversing(Converter converter) =>
        converter with
        {
            Reversible = true,
            Initial = converter.Initial with { PKw = (Chance(0.5) ? -1 : 1) * converter.Initial.PKw },
        };

    private Storage StoreOf(string carrier) =>
        Store($"{carrier}_store") with
        {
            Carrier = carrier,
            QMinKvar = 0,
            QMaxKvar = 0,
        };
}
