using System.Text;

namespace MicrogridEngine;

/// <summary>Writes a run's totals.csv, from which its report is made. It grows by whole rows, each in one unbuffered write.</summary>
internal sealed class TotalsLog(string folder, MicrogridCase site) : IDisposable
{
    public const string FileName = "totals.csv";
    public const int Format = 1;

    private readonly List<SiteTotal> totals = SiteTotals.Of(site);
    private FileStream? file;

    /// <summary>Adds a step. The first that is added replaces the file's rows from that step on, so a resumed run carries on.</summary>
    public void Append(SimulatedStep step, MicrogridCase window, SolveResult? planning)
    {
        CheckedRun run = new(window, step.Dispatch, step.Report);
        (string Name, double? Value)[] cells =
        [
            ("format", Format),
            ("step", step.Index),
            ("step_minutes", site.StepMinutes),
            ("emergency", step.Emergency ? 1 : 0),
            ("solve_seconds", planning is null ? null : Math.Round(planning.Seconds, 6)),
            ("gap", planning?.Gap),
            .. step.Report.Costs.Select(cost => ($"cost{SiteTotals.PartMark}{cost.Key}", (double?)cost.Value)),
            .. totals.Select(total => (total.Name, (double?)total.In(run)[0])),
        ];
        file ??= Open(Row("time", cells.Select(cell => CsvText.Inert(cell.Name))), rowsKept: step.Index);
        file.Write(Row(step.Time?.ToString() ?? "", cells.Select(cell => cell.Value is { } value && double.IsFinite(value) ? Wording.Number(value) : "")));
    }

    public void Dispose() => file?.Dispose();

    private static byte[] Row(string first, IEnumerable<string> rest) => Encoding.UTF8.GetBytes($"{first},{string.Join(',', rest)}\n");

    /// <summary>How many bytes of a file are this header and up to so many whole rows; 0 if it has another header.</summary>
    private static long LengthOfRows(Stream file, byte[] header, int rows)
    {
        byte[] block = new byte[Math.Max(header.Length, 1 << 16)];
        if (!block.AsSpan(0, file.ReadAtLeast(block.AsSpan(0, header.Length), header.Length, throwOnEndOfStream: false)).SequenceEqual(header))
        {
            return 0;
        }

        long length = header.Length;
        for (int count; rows > 0 && (count = file.Read(block)) > 0;)
        {
            for (int index = 0; index < count && rows > 0; index++)
            {
                (length, rows) = block[index] == '\n' ? (file.Position - count + index + 1, rows - 1) : (length, rows);
            }
        }

        return length;
    }

    private FileStream Open(byte[] header, int rowsKept)
    {
        FileStream opened = new(Path.Combine(folder, FileName), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);
        opened.SetLength(LengthOfRows(opened, header, rowsKept));
        opened.Seek(0, SeekOrigin.End);
        opened.Write(opened.Length == 0 ? header : []);
        return opened;
    }
}
