using System.Collections.Immutable;
using System.Globalization;
using System.Text;
using MicrogridEngine.Common;
using MicrogridEngine.Kinds;

namespace MicrogridEngine.Files;

/// <summary>
/// Streams a result's table as CSV. A fleet has tens of millions of rows, so the cells that repeat are encoded once.
/// </summary>
internal static class ResultCsv
{
    private const int BlockBytes = 1 << 18;

    public static void Write(ResultTable table, Stream stream)
    {
        // Without the byte order mark, a spreadsheet garbles names that are not ASCII. With it, some scripts miss the
        // first heading.
        stream.Write(table.Devices.All(device => Ascii.IsValid(device.Name)) ? [] : Encoding.UTF8.Preamble);
        string quantities = string.Join(',', Registry.Quantities.Select(quantity => quantity.Name));
        stream.Write(Encoding.UTF8.GetBytes($"device,kind,step,time,p_kw,q_kvar,{quantities},format\n"));
        byte[][] steps =
        [
            .. table.Times.Select(
                (time, step) => Encoding.UTF8.GetBytes(string.Create(CultureInfo.InvariantCulture, $"{step},{time},"))
            ),
        ];
        byte[] ending = Encoding.UTF8.GetBytes($"{ResultTable.Format}\n"),
            block = new byte[BlockBytes];

        // Beside the quantities there is room for the two powers, and for two more numbers to cover the commas and the
        // ending.
        int length = 0,
            longestRest =
                steps.Select(step => step.Length).LastOrDefault()
                + ((Registry.Quantities.Length + 4) * NumberBytes.Longest);
        foreach ((string name, string kind, DeviceSchedule plan) in table.Devices)
        {
            byte[] opening = Encoding.UTF8.GetBytes($"{CsvText.Inert(name)},{kind},");
            ImmutableArray<double>[] columns = Array.ConvertAll(Registry.Quantities, quantity => plan[quantity]);
            for (int step = 0; step < steps.Length; step++)
            {
                MakeRoom(opening.Length + longestRest);
                Append(opening);
                Append(steps[step]);
                AppendCell(plan.PKw, step);
                AppendCell(plan.QKvar, step, ifNone: 0);
                foreach (ImmutableArray<double> column in columns)
                {
                    AppendCell(column, step);
                }

                Append(ending);
            }
        }

        stream.Write(block, 0, length);

        void MakeRoom(int bytes)
        {
            if (length + bytes > block.Length)
            {
                stream.Write(block, 0, length);
                (block, length) = (bytes > block.Length ? new byte[bytes] : block, 0);
            }
        }

        void Append(ReadOnlySpan<byte> text)
        {
            text.CopyTo(block.AsSpan(length));
            length += text.Length;
        }

        void AppendCell(ImmutableArray<double> values, int step, double ifNone = double.NaN)
        {
            double value = values.IsDefaultOrEmpty ? ifNone : values[step];
            length += double.IsFinite(value) ? NumberBytes.Write(value, block.AsSpan(length)) : 0;
            block[length++] = (byte)',';
        }
    }
}
