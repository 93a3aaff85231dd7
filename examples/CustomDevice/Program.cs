using Irrigation;
using MicrogridEngine;

MicrogridCase farm = new()
{
    StepMinutes = 60,
    HorizonSteps = 4,
    Grid = new MarketGrid { ImportPrice = StepValue.PerStep(0.3, 0.1, 0.4, 0.2), ImportLimitKw = 20 },
    Loads = [new() { Name = "dairy", PKw = 5 }],
    CustomDevices = [new Pump(Kw: 10, DeadlineMinute: 240, CostPerMissedHour: 50) { Name = "pump", State = [2] }],
};

SolveResult result = Engine.Solve(farm);
Console.WriteLine($"{result.Status}: {result.Objective:F2}");
Console.WriteLine($"pump kW: {string.Join(' ', result.Schedule!.Devices["pump"].PKw)}");
Console.WriteLine($"closed loop: {new Simulation(farm, new() { Steps = 4 }).Run().TotalCost:F2}");
