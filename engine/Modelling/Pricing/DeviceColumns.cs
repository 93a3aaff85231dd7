using MicrogridEngine.Numerics;

namespace MicrogridEngine.Modelling;

/// <summary>
/// The columns of one device: those that the master holds, and this round's candidates. No two are the same.
/// </summary>
internal sealed class DeviceColumns(DeviceProgram device, bool[] isMode)
{
    public const int None = -1;

    private const double Idle = 1e-11;

    private readonly int size = device.Variables.Length;
    private readonly List<DeviceColumn> columns = [];
    private readonly Stack<int> free = [];
    private DeviceColumn scratch = new(device.Variables.Length);

    public ReadOnlySpan<double> ValuesOf(int column) => columns[column].Values;

    /// <summary>By variable, the values of a binary that the column can have. An idle mode can have either.</summary>
    public ReadOnlySpan<Domain> NeedsOf(int column) => columns[column].Needs;

    public bool IsHeld(int column) => columns[column].IsHeld;

    public void SetHeld(int column, bool isHeld) => columns[column].IsHeld = isHeld;

    /// <summary>Forgets every column that the master does not hold.</summary>
    public void Sweep()
    {
        for (int number = 0; number < columns.Count; number++)
        {
            if (columns[number] is { IsLive: true, IsHeld: false } stale)
            {
                stale.IsLive = false;
                free.Push(number);
            }
        }
    }

    /// <summary>Returns a solution's number, or <see cref="None"/> if it is already here.</summary>
    public int Add(ReadOnlySpan<double> values)
    {
        Describe(values, scratch);
        foreach (DeviceColumn other in columns)
        {
            if (
                other.IsLive
                && Math.Abs(other.Signature - scratch.Signature) <= Idle
                && other.Needs.AsSpan().SequenceEqual(scratch.Needs)
            )
            {
                return None;
            }
        }

        if (!free.TryPop(out int number))
        {
            number = columns.Count;
            columns.Add(new(size));
        }

        (scratch.IsLive, scratch.IsHeld) = (true, false);
        (columns[number], scratch) = (scratch, columns[number]);
        return number;
    }

    private void Describe(ReadOnlySpan<double> values, DeviceColumn column)
    {
        column.Signature = 0;
        for (int own = 0; own < size; own++)
        {
            bool isBinary = device.Model.Variables[device.Variables[own]].IsBinary;
            double value = column.Values[own] =
                isBinary ? Math.Round(values[own])
                : values[own] < Idle ? 0
                : Math.Min(1, values[own]);
            column.Needs[own] =
                !isBinary || isMode[own] ? Domain.Either
                : value == 1 ? Domain.On
                : Domain.Off;
            column.Signature += isMode[own] ? 0 : Weight(own) * value;
        }

        foreach ((int gated, int binary, Domain opens) in device.Gates)
        {
            bool isOpen = (column.Values[binary] == 1) == (opens == Domain.On);
            column.Values[gated] = isOpen ? column.Values[gated] : 0;
            column.Needs[binary] = column.Values[gated] > 0 ? opens : column.Needs[binary];
        }
    }

    // The weights are irregular, so that different columns all but never have the same weighted sum, or signature.
    private static double Weight(int own) =>
        1 + Kernels.Jitter((long)(Kernels.Jitter(own + 1) * (1L << 40)) ^ (own * 0x2545F491L));

    private sealed class DeviceColumn(int size)
    {
        public double[] Values { get; } = new double[size];

        public Domain[] Needs { get; } = new Domain[size];

        public double Signature { get; set; }

        public bool IsLive { get; set; }

        public bool IsHeld { get; set; }
    }
}
