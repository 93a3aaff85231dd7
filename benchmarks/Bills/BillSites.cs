using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;

namespace MicrogridEngine.Benchmarks;

/// <summary>A site, the period for which it is run, and the worth of a kWh that the run leaves in store.</summary>
internal sealed record BillSite(
    string Name,
    MicrogridCase Case,
    string? Start,
    double Days,
    double? StoredPerKwh = null
);

/// <summary>
/// The sets of sites whose bills are compared. All but the bundled ones are read from a folder of cases and data.
/// </summary>
internal static class BillSites
{
    public static readonly string[] Bundled = ["bundled", "two-stores", "large"];
    public static readonly string[] FromFolder = ["homes", "homes-2h", "first-days", "island", "building", "pymgrid"];
    public static readonly string[] HeldOut = ["homes-autumn", "island-others"];

    public static IEnumerable<BillSite> Of(string set, string folder) =>
        set switch
        {
            "bundled" => from name in (string[])["home", "village", "commercial"]
            from start in (string[])["2020-02-01", "2020-08-01"]
            select new BillSite($"{name} from {start}", BundledExamples.Load(name), start, 14),
            "two-stores" =>
            [
                new("village with hydrogen", WithHydrogen(BundledExamples.Load("village")), "2020-05-01", 28),
            ],
            "large" => [new("large", BundledExamples.Load("large"), "2020-07-02", 1)],
            "homes" => Homes(folder, "home {0}", "2017-03-01", 60, horizon: 24),
            "homes-2h" => Homes(folder, "home {0}", "2017-03-01", 60, horizon: 2),
            "homes-autumn" => Homes(folder, "home {0} in autumn", "2016-09-15", 60, horizon: 24),
            "first-days" => Homes(folder, "home {0} with no history", null, 1, horizon: 24),
            "island" => Island(folder, "2020-02-01", "2020-04-01", "2020-10-15", "2020-07-01"),
            "island-others" => Island(folder, "2020-03-01", "2020-05-15", "2020-09-01", "2020-11-20"),
            "building" => [new("building", Load(folder, "building"), null, 365, 0)],
            "pymgrid" => Enumerable.Range(0, 3).Select(number => Pymgrid(folder, number)),
            _ => throw new InputException($"There is no set {Wording.Quoted(set)}."),
        };

    private static MicrogridCase Load(string folder, string name) =>
        MicrogridCase.Load(Path.Combine(folder, "cases", "bills", $"{name}.json"));

    private static IEnumerable<BillSite> Homes(string folder, string name, string? start, double days, int horizon)
    {
        MicrogridCase first = Load(folder, "home");
        return Enumerable
            .Range(1, 8)
            .Select(home => new BillSite(
                string.Format(CultureInfo.InvariantCulture, name, home),
                first with
                {
                    HorizonSteps = horizon,
                    Renewables =
                    [
                        first.Renewables[0] with
                        {
                            PKw = StepValue.Series($"pv_{home}", first.Renewables[0].PKw.Scale),
                        },
                    ],
                    Loads = [first.Loads[0] with { PKw = StepValue.Series($"load_{home}") }],
                },
                start,
                days,
                0.2
            ));
    }

    private static IEnumerable<BillSite> Island(string folder, params string[] starts)
    {
        MicrogridCase island = Load(folder, "island");
        return starts.Select(start => new BillSite($"island from {start}", island, start, 28, 0.35625));
    }

    /// <summary>Adds a store that is large, slow and lossy, beside a battery that is none of those.</summary>
    private static MicrogridCase WithHydrogen(MicrogridCase site) =>
        site with
        {
            Storage = site.Storage.Add(
                new()
                {
                    Name = "hydrogen",
                    ChargeKw = site.Storage[0].ChargeKw / 2,
                    DischargeKw = site.Storage[0].DischargeKw / 4,
                    ChargeEfficiency = 0.65,
                    DischargeEfficiency = 0.5,
                    EInitialKwh = 0,
                    EMaxKwh = 10 * site.Storage[0].EMaxKwh[0],
                }
            ),
        };

    /// <summary>
    /// A site of pymgrid25, for its first 90 days. Its settings have unique names, so they are read without a YAML
    /// parser.
    /// </summary>
    private static BillSite Pymgrid(string folder, int number)
    {
        string site = Path.Combine(folder, "data", "benchmarks", "pymgrid25", $"microgrid_{number}");
        string settings = File.ReadAllText(Path.Combine(site, $"microgrid_{number}.yaml"));
        double efficiency = Setting("efficiency");
        MicrogridCase made = new()
        {
            StepMinutes = 60,
            HorizonSteps = 24,
            Penalties = new() { CriticalLoadPerKwh = Setting("loss_load_cost") },
            Carbon = new() { PricePerKg = Setting("cost_per_unit_co2") },
            Loads = [new() { Name = "load", PKw = Array.ConvertAll(Column("Load", 0), kw => -kw) }],
            Renewables = [new() { Name = "pv", PKw = Column("Renewable", 0) }],
            Storage =
            [
                new()
                {
                    Name = "battery",
                    ChargeKw = Setting("max_charge") / efficiency,
                    DischargeKw = Setting("max_discharge") * efficiency,
                    ChargeEfficiency = efficiency,
                    DischargeEfficiency = efficiency,
                    EInitialKwh = Setting("min_capacity"),
                    EMinKwh = Setting("min_capacity"),
                    EMaxKwh = Setting("max_capacity"),

                    // pymgrid charges its cycling cost on the way in and on the way out.
                    WearPerKwh = 2 * Setting("battery_cost_cycle") / efficiency,
                },
            ],
            Generators = !settings.Contains("!Genset", StringComparison.Ordinal)
                ? []
                :
                [
                    new()
                    {
                        Name = "genset",
                        PMinKw = Setting("running_min_production"),
                        PMaxKw = Setting("running_max_production"),
                        CostPerKwh = Setting("genset_cost"),
                        Co2KgPerKwh = Setting("co2_per_unit"),
                    },
                ],
            Grid = !settings.Contains("!GridModule", StringComparison.Ordinal)
                ? null
                : new MarketGrid
                {
                    ImportPrice = Column("Grid", 0),
                    ExportPrice = Column("Grid", 1),
                    Co2KgPerKwh = Column("Grid", 2),
                    Connected = Column("Grid", 3),
                    ImportLimitKw = Setting("max_import"),
                    ExportLimitKw = Setting("max_export"),
                },
        };
        return new($"pymgrid {number}", made, null, 90);

        double Setting(string name) =>
            double.Parse(Regex.Match(settings, $@" {name}: (\S+)").Groups[1].Value, CultureInfo.InvariantCulture);

        double[] Column(string module, int column)
        {
            string path = Path.Combine(site, "data", "cls_params", $"{module}Module", "time_series.csv.gz");
            using StreamReader text = new(new GZipStream(File.OpenRead(path), CompressionMode.Decompress));
            return
            [
                .. text.ReadToEnd()
                    .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                    .Skip(1)
                    .Select(row => double.Parse(row.Split(',')[1 + column], CultureInfo.InvariantCulture)),
            ];
        }
    }
}
