using System.Text;

namespace MicrogridEngine.Operation;

/// <summary>Writes dispatch.csv. Each row goes to the file in one unbuffered write, so a reader or a kill never sees half of one.</summary>
internal sealed class DispatchLog : IDisposable
{
    private readonly FileStream file;
    private readonly double stepMinutes;
    private readonly (string Heading, Func<Schedule, double> Read)[] columns;

    public DispatchLog(string path, MicrogridCase site)
    {
        stepMinutes = site.StepMinutes;
        columns = [("grid.p_kw", dispatch => dispatch.Grid.PKw[0]), ("grid.q_kvar", dispatch => dispatch.Grid.QKvar[0]), .. site.Devices.SelectMany(Columns)];
        file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
        WriteRow(["time", .. columns.Select(column => CsvText.Inert(column.Heading)), "cost", "emergency"]);
    }

    public void Append(SimulatedStep step) => WriteRow(
    [
        step.Time?.ToString() ?? Number(step.Index * stepMinutes),
        .. columns.Select(column => Number(column.Read(step.Dispatch))),
        Number(step.Report.Objective),
        step.Emergency ? "1" : "0",
    ]);

    public void Dispose() => file.Dispose();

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
    }

    // Twelve digits hide the solver's rounding noise.
    private static string Number(double value) => Wording.Number(value, digits: 12);

    private void WriteRow(IEnumerable<string> cells) => file.Write(Encoding.UTF8.GetBytes(string.Join(',', cells) + "\n"));
}
