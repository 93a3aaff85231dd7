using System.Text.Json.Nodes;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Reads the first day of a file of the Power Grid Lib's unit commitment benchmark, as a site of one bus. Each unit's
/// cost is the straight line between the ends of its curve, and a start costs what its hottest start does.
/// </summary>
internal static class PglibCase
{
    private const int Hours = 24;
    private const double KwPerMw = 1000;

    public static MicrogridCase Read(FileInfo file)
    {
        JsonNode root = JsonNode.Parse(File.ReadAllText(file.FullName))!;
        return new()
        {
            Name = Path.GetFileNameWithoutExtension(file.Name),
            StepMinutes = 60,
            HorizonSteps = Hours,
            Penalties = new() { RenewablePerKwh = 0 },
            Generators = [.. root["thermal_generators"]!.AsObject().Select(unit => Unit(unit.Key, unit.Value!))],
            Renewables =
            [
                .. root["renewable_generators"]!
                    .AsObject()
                    .Select(plant => new Renewable
                    {
                        Name = plant.Key,
                        PKw = Day(plant.Value!["power_output_maximum"]!),
                    }),
            ],
            Loads = [new() { Name = "demand", PKw = Day(root["demand"]!) }],
            Reserve = new() { UpKw = Day(root["reserves"]!), PenaltyPerKwh = 1 },
        };
    }

    private static StepValue Day(JsonNode mw) =>
        mw.AsArray().Take(Hours).Select(value => KwPerMw * (double)value!).ToArray();

    private static Generator Unit(string name, JsonNode unit)
    {
        JsonArray curve = unit["piecewise_production"]!.AsArray();
        (double least, double most) = (KwPerMw * (double)curve[0]!["mw"]!, KwPerMw * (double)curve[^1]!["mw"]!);
        double dearest = (double)curve[^1]!["cost"]!,
            slope = most > least ? (dearest - (double)curve[0]!["cost"]!) / (most - least) : 0,
            perKwh = Math.Min(slope, dearest / most);
        bool isOn = Number("unit_on_t0") > 0;
        return new()
        {
            Name = name,
            PMinKw = least,
            PMaxKw = most,
            CostPerKwh = perKwh,
            CostPerHour = Math.Max(0, dearest - (perKwh * most)),
            StartCost = (double)unit["startup"]![0]!["cost"]!,
            MinUpMinutes = 60 * Number("time_up_minimum"),
            MinDownMinutes = 60 * Number("time_down_minimum"),
            RampKwPerMinute = KwPerMw * Number("ramp_up_limit") / 60,
            MustRun = Number("must_run"),
            Initial = new()
            {
                On = isOn,
                Minutes = 60 * Number(isOn ? "time_up_t0" : "time_down_t0"),
                PKw = KwPerMw * Number("power_output_t0"),
            },
        };

        double Number(string key) => (double)unit[key]!;
    }
}
