using MicrogridEngine;

MicrogridCase site = new()
{
    StepMinutes = 60,
    HorizonSteps = 4,
    Generators =
    [
        new()
        {
            Name = "diesel",
            PMinKw = 20,
            PMaxKw = 100,
            CostPerKwh = 0.3,
            CostPerHour = 4,
        },
    ],
    Storage =
    [
        new()
        {
            Name = "battery",
            ChargeKw = 40,
            DischargeKw = 40,
            EMaxKwh = 80,
            EInitialKwh = 10,
            EndValuePerKwh = 0.2,
        },
    ],
    Renewables = [new() { Name = "solar", PKw = StepValue.PerStep(0, 70, 90, 10) }],
    Loads = [new() { Name = "village", PKw = StepValue.PerStep(60, 50, 50, 50) }],
};

// One horizon, to a proved gap.
SolveResult result = Engine.Solve(site, new SolveOptions { Gap = 1e-6 });
Console.WriteLine($"{result.Status}: {result.Objective:F2}");
Console.WriteLine($"diesel kW: {string.Join(' ', result.Schedule!.Devices["diesel"].PKw.Select(kw => $"{kw:F0}"))}");

// The same hours in closed loop, each planned on the hour before.
Simulation simulation = new(site, new SimulationOptions { Steps = 4, Forecast = "persistence" });
SimulationSummary summary = simulation.Run();
Console.WriteLine($"{summary.Steps} steps, {summary.UnservedKwh} kWh unserved");
