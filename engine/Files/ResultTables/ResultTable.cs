using System.Text.Json;
using MicrogridEngine.Model;

namespace MicrogridEngine.Files;

/// <summary>A result in long form, with a row for each device and step.</summary>
internal sealed class ResultTable(SolveResult result)
{
    /// <summary>The version of the table's format.</summary>
    public const int Format = 1;

    public SolveResult Result => result;

    /// <summary>
    /// When each step begins, or null if the case has no start. With no schedule, there are no steps.
    /// </summary>
    public Timestamp?[] Times { get; } = TimesOf(result);

    /// <summary>The grid, then the devices in the case's order.</summary>
    public IEnumerable<(string Name, string Kind, DeviceSchedule Plan)> Devices
    {
        get
        {
            if (result.Schedule is not { } schedule)
            {
                yield break;
            }

            yield return (Grid.ReservedName, Grid.ReservedName, schedule.Grid);
            (Type? type, string kind) = (null, "");
            foreach (
                Device device in (
                    result.Window ?? throw new InvalidOperationException("The result lacks its window.")
                ).Devices
            )
            {
                if (device.GetType() != type)
                {
                    (type, kind) = (device.GetType(), KindOf(device.GetType()));
                }

                yield return (device.Name, kind, schedule.Devices[device.Name]);
            }
        }
    }

    public static string KindOf(Type device) => JsonNamingPolicy.SnakeCaseLower.ConvertName(device.Name);

    /// <summary>The writer for a file whose extension is a table's, or else null.</summary>
    public static Action<ResultTable, Stream>? WriterFor(string path) =>
        Path.GetExtension(path)?.ToUpperInvariant() switch
        {
            ".CSV" => ResultCsv.Write,
            ".PARQUET" => ResultParquet.Write,
            _ => null,
        };

    private static Timestamp?[] TimesOf(SolveResult result)
    {
        SiteClock? clock = result.Window is { } window ? new(window, requestedStart: null) : null;
        return [.. Enumerable.Range(0, result.Schedule?.Grid.PKw.Length ?? 0).Select(step => clock?.TimeAt(step))];
    }
}
