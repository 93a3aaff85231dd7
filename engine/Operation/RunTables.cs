namespace MicrogridEngine;

/// <summary>The columns of dispatch.csv and emergencies.csv.</summary>
internal sealed class RunTables(MicrogridCase site)
{
    private readonly (string Heading, Func<Schedule, double> Read)[] columns =
        [("grid.p_kw", dispatch => dispatch.Grid.PKw[0]), ("grid.q_kvar", dispatch => dispatch.Grid.QKvar[0]), .. site.Devices.SelectMany(Columns)];

    private readonly string[] endValueHeadings = [.. site.Storage.Where(store => store.AutoEndValue).Select(store => $"{store.Name}.end_value_per_kwh")];

    public static string[] EventHeadings => ["time", "step", "cause", "where", "kw", "unserved_kw", "actions"];

    public string[] DispatchHeadings => ["time", .. columns.Select(column => column.Heading), .. endValueHeadings, "cost", "emergency"];

    public string[] DispatchRow(SimulatedStep step, MicrogridCase planned) =>
    [
        Time(step),
        .. columns.Select(column => RowFile.Number(column.Read(step.Dispatch))),
        .. planned.Storage.Where(store => store.AutoEndValue).Select(store => RowFile.Number(store.EndValuePerKwh)),
        RowFile.Number(step.Report.Objective),
        step.Emergency ? "1" : "0",
    ];

    public string[] EventRow(SimulatedStep step, EmergencyEvent happened) =>
        [Time(step), RowFile.Number(step.Index), happened.Cause, CsvText.Inert(happened.Where), RowFile.Number(happened.Kw), RowFile.Number(happened.UnservedKw), CsvText.Inert(happened.Actions)];

    public string Time(SimulatedStep step) => step.Time?.ToString() ?? RowFile.Number(step.Index * site.StepMinutes);

    private static IEnumerable<(string, Func<Schedule, double>)> Columns(Device device)
    {
        string name = device.Name;
        yield return ($"{name}.p_kw", dispatch => dispatch.Devices[name].PKw[0]);
        yield return ($"{name}.q_kvar", dispatch => dispatch.Devices[name].QKvar[0]);
        if (device is Generator)
        {
            yield return ($"{name}.on", dispatch => dispatch.Devices[name].On[0] ? 1 : 0);
        }
        else if (device is Storage)
        {
            yield return ($"{name}.e_kwh", dispatch => dispatch.Devices[name].EKwh[0]);
        }
        else if (device is ThermalLoad)
        {
            yield return ($"{name}.temperature_c", dispatch => dispatch.Devices[name].TemperatureC[0]);
        }
    }
}
