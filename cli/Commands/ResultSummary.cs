using System.Text.Json;

namespace MicrogridEngine.Cli.Commands;

/// <summary>A result for a person to read.</summary>
internal static class ResultSummary
{
    private const int MostDevices = 60;

    public static void Print(Terminal terminal, MicrogridCase site, SolveResult result)
    {
        string status = JsonNamingPolicy.SnakeCaseLower.ConvertName(result.Status.ToString());
        terminal.Print($"{site.Name}: {status}, by {result.Method} in {result.Seconds:F3} s");
        terminal.Print($"objective {Terminal.Number(result.Objective)}, bound {Terminal.Number(result.Bound)}, gap {(result.Gap is { } gap ? $"{100 * gap:0.####}%" : "none")}");
        if (result is not { Schedule: { } schedule, Report: { } report })
        {
            return;
        }

        terminal.Print($"{Wording.Count(site.HorizonSteps, "step")} of {Terminal.Number(site.StepMinutes)} minutes{(result.Start is { } start ? $" from {start}" : "")}");
        PrintCosts(terminal, report);

        IEnumerable<string[]> rows = site.Devices.Take(MostDevices).Select(device => Row(device.Name, schedule.Devices[device.Name], site.StepHours));
        terminal.PrintTable(
            ["device", "state", "first kW", "least kW", "most kW", "kWh"],
            site.Grid is null ? rows : rows.Prepend(Row(Grid.ReservedName, schedule.Grid, site.StepHours)),
            textColumns: 2);
        if (schedule.Devices.Count > MostDevices)
        {
            terminal.Print($"{schedule.Devices.Count - MostDevices} more devices are in the result file that --out writes.");
        }

        if (result.PricesPerKwh is { } prices)
        {
            terminal.PrintTable(
                ["bus", "first price", "least", "most"],
                prices.Select(bus => new[] { bus.Key, Terminal.Number(bus.Value[0]), Terminal.Number(bus.Value.Min()), Terminal.Number(bus.Value.Max()) }));
        }
    }

    private static void PrintCosts(Terminal terminal, CheckReport report)
    {
        string[][] costs = [.. report.Costs.Select(cost => new[] { cost.Key, Terminal.Number(cost.Value) }).Where(row => row[1] != "0")];
        if (costs.Length > 0)
        {
            terminal.PrintTable(["cost", "amount"], costs);
        }
    }

    private static string[] Row(string name, DeviceSchedule plan, double stepHours) =>
    [
        name,
        !plan.On.IsEmpty ? $"on {plan.On.Count(on => on)} of {plan.On.Length}" : !plan.EKwh.IsEmpty ? $"ends at {Terminal.Number(plan.EKwh[^1])} kWh" : "",
        Terminal.Number(plan.PKw[0]),
        Terminal.Number(plan.PKw.Min()),
        Terminal.Number(plan.PKw.Max()),
        Terminal.Number(plan.PKw.Sum() * stepHours),
    ];
}
