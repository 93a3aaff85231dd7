using System.CommandLine;
using System.Diagnostics;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Runs a live controller, through its state file, against a site that misbehaves. The controller's case has only
/// nominal numbers for loads and renewables; the series are what its meters see.
/// </summary>
internal static class LiveBenchmark
{
    public static Command Command()
    {
        Argument<string> source = new("CASE")
        {
            Description = "A case file, or a bundled example",
            DefaultValueFactory = _ => "large",
        };
        Option<int> days = new("--days") { DefaultValueFactory = _ => 3 };
        Option<string?> start = new("--start");
        Option<double> limit = new("--time-limit") { DefaultValueFactory = _ => 1 };
        Command command = new("live", "Deadlines and memory of a live controller under trips, gaps and spikes, by day")
        {
            source,
            days,
            start,
            limit,
        };
        command.SetAction(given =>
            Run(given.GetRequiredValue(source), given.GetValue(days), given.GetValue(start), given.GetValue(limit))
        );
        return command;
    }

    private static int Run(string source, int days, string? start, double limit)
    {
        MicrogridCase site = CaseSet.LoadOne(source);
        CaseTimeline truth = new(site, start is null ? null : Timestamp.Parse(start));
        MicrogridCase first = truth.Window(0, 1);
        MicrogridCase nominal = site with
        {
            Loads = [.. first.Loads.Select(load => load with { PKw = load.PKw[0], QKvar = load.QKvar[0] })],
            Renewables = [.. first.Renewables.Select(plant => plant with { PKw = plant.PKw[0], QKvar = 0 })],
        };
        DirectoryInfo folder = Directory.CreateTempSubdirectory("microgrid-live-");
        string stateFile = Path.Combine(folder.FullName, "state.json");
        Controller controller = new(
            nominal,
            new()
            {
                StateFile = stateFile,
                Solve = new() { TimeLimitSeconds = limit },
            }
        );
        WarmUp(nominal, first, Path.Combine(folder.FullName, "warm-up.json"));
        FaultySite plant = new();
        int stepsPerDay = site.StepsCovering(24 * 60),
            wrong = 0;
        Table.Begin(
            "Day",
            "Trips",
            "Gaps",
            "Spikes",
            "Solved",
            "Shifted",
            "Emergency",
            "Without set-points",
            "Late",
            "Median, s",
            "Worst, s",
            "Live objects, MB",
            "Peak working set, MB",
            "State, MB"
        );
        for (int day = 0; day < days; day++)
        {
            List<(PlanSource Source, bool IsWhole, double Seconds)> calls = [];
            (plant.Trips, plant.Gaps, plant.Spikes) = (0, 0, 0);
            for (int step = day * stepsPerDay; step < (day + 1) * stepsPerDay; step++)
            {
                Measurements measured = plant.Measure(truth.Window(step, 1));
                long began = Stopwatch.GetTimestamp();
                ControlAnswer answer = controller.Step(measured, truth.TimeAt(step));
                calls.Add(
                    (
                        answer.Source,
                        site.Devices.All(device => double.IsFinite(answer.Setpoints[device.Name].PKw)),
                        Stopwatch.GetElapsedTime(began).TotalSeconds
                    )
                );
                plant.Obey(answer);
            }

            double[] seconds = [.. calls.Select(call => call.Seconds).Order()];
            (int unanswered, int late) = (calls.Count(call => !call.IsWhole), seconds.Count(taken => taken > limit));
            wrong += unanswered + late;
            using var process = Process.GetCurrentProcess();
            Table.Row([
                $"{day + 1}",
                $"{plant.Trips}",
                $"{plant.Gaps}",
                $"{plant.Spikes}",
                .. Enum.GetValues<PlanSource>().Select(rung => $"{calls.Count(call => call.Source == rung)}"),
                $"{unanswered}",
                $"{late}",
                $"{seconds[seconds.Length / 2]:F3}",
                $"{seconds[^1]:F3}",
                $"{GC.GetTotalMemory(forceFullCollection: true) / 1e6:F1}",
                $"{process.PeakWorkingSet64 / 1e6:F0}",
                $"{new FileInfo(stateFile).Length / 1e6:F2}",
            ]);
        }

        folder.Delete(recursive: true);
        return wrong == 0 ? 0 : 1;
    }

    /// <summary>Compiles an ordinary step, an emergency and a step with no time, on a state of their own.</summary>
    private static void WarmUp(MicrogridCase nominal, MicrogridCase first, string stateFile)
    {
        foreach ((int step, (double loadScale, double seconds)) in new[] { (1.0, 60.0), (1000, 60), (1, 0) }.Index())
        {
            Measurements measured = new()
            {
                Devices = first.Loads.ToDictionary(
                    load => load.Name,
                    load => new DeviceMeasurement { PKw = loadScale * load.PKw[0] }
                ),
            };
            new Controller(
                nominal,
                new()
                {
                    StateFile = stateFile,
                    Solve = new() { TimeLimitSeconds = seconds },
                }
            ).Step(
                measured,
                first.Start!.Value with
                {
                    Clock = first.Start.Value.Clock.AddMinutes(step * first.StepMinutes),
                }
            );
        }
    }

    /// <summary>
    /// A site that obeys its set-points, but whose generators trip and whose meters fall silent, freeze and spike.
    /// </summary>
    private sealed class FaultySite
    {
        private readonly Random random = new(1);
        private readonly Dictionary<string, int> stepsOut = [];
        private ControlAnswer? orders;
        private Measurements? sent;
        private int stepsFrozen;

        public int Trips { get; set; }

        public int Gaps { get; set; }

        public int Spikes { get; set; }

        public void Obey(ControlAnswer answer) => orders = answer;

        public Measurements Measure(MicrogridCase now)
        {
            stepsFrozen = stepsFrozen == 0 && random.Next(100) == 0 ? random.Next(1, 13) : Math.Max(0, stepsFrozen - 1);
            if (stepsFrozen > 0 && sent is not null)
            {
                Gaps++;
                return sent;
            }

            Dictionary<string, DeviceMeasurement> devices = now.Devices.ToDictionary(device => device.Name, Meter);
            if (random.Next(20) == 0)
            {
                Gaps++;
                Array.ForEach(random.GetItems([.. devices.Keys], 5), name => devices.Remove(name));
            }

            if (random.Next(30) == 0)
            {
                Spikes++;
                string name = now.Loads[random.Next(now.Loads.Length)].Name;
                devices[name] = new()
                {
                    PKw = now.Loads.First(load => load.Name == name).PKw[0] * Math.Pow(10, 3 * random.NextDouble()),
                };
            }

            return sent = new() { Time = now.Start, Devices = devices };
        }

        private DeviceMeasurement Meter(Device device)
        {
            Setpoint? ordered = orders?.Setpoints[device.Name];
            switch (device)
            {
                case Generator when ordered is not null:
                    bool trips = ordered.On is true && random.Next(100) == 0;
                    int remaining = stepsOut[device.Name] = trips
                        ? random.Next(1, 25)
                        : Math.Max(0, stepsOut.GetValueOrDefault(device.Name) - 1);
                    Trips += trips ? 1 : 0;
                    return remaining > 0
                        ? new() { On = false, Available = false }
                        : new()
                        {
                            On = ordered.On,
                            PKw = ordered.PKw,
                            Available = true,
                        };
                case Storage store when orders is not null:
                    return new()
                    {
                        EKwh =
                            orders.Plan.Devices[store.Name].EKwh[0]
                            + (0.01 * store.EMaxKwh[0] * (random.NextDouble() - 0.5)),
                    };
                case Renewable plant:
                    return new() { PKw = Math.Min(plant.PKw[0], ordered?.LimitKw ?? double.MaxValue) };
                case Load load:
                    return new() { PKw = Math.Min(load.PKw[0], ordered?.LimitKw ?? double.MaxValue) };
                default:
                    return new();
            }
        }
    }
}
