using System.Diagnostics;
using System.Globalization;
using MicrogridEngine.Common;
using MicrogridEngine.Kinds;
using MicrogridEngine.Methods;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Solving;

/// <summary>
/// Refuses a horizon that cannot fit in memory, before anything is built for it. Native code that runs out of memory
/// crashes the process, so this cannot be left to an exception. The rates are rounded down from the peak memory of
/// solves of up to 100,000 steps and 200,000 devices, so that what does fit is not refused.
/// </summary>
internal static class MemoryBudget
{
    public const string Remedy = "Use fewer horizon_steps, with longer steps or with simulate to cover the same time";

    // Every device has its values and its schedule. For one that prices itself, that is nearly all.
    private const double BytesPerDeviceStep = 30;

    // No process has less than this, so a small solve need not ask.
    private const double AlwaysFits = 32e6;

    // Of a limited address space the runtime reserves half for its heap, and the solver has only what is then unmapped.
    private const double HeapShareOfAddresses = 0.5,
        SolverShareOfModel = 0.62;

    private const string LimitsFile = "/proc/self/limits";

    // They are read once, since later the solver's own freed memory would count as mapped.
    private static readonly Lazy<(double Bytes, double SolverBytes)> ProcessLimits = new(() =>
    {
        using Process self = Process.GetCurrentProcess();
        return LimitsIn(File.Exists(LimitsFile) ? File.ReadAllLines(LimitsFile) : [], self.VirtualMemorySize64);
    });

    private static readonly Rates Decomposed = new(Step: 9000, Switched: 5000, Continuous: 1000, Bus: 300);
    private static readonly Rates Whole = new(Step: 3000, Switched: 8000, Continuous: 1000, Bus: 4000);
    private static readonly Rates Chained = new(Step: 1000, Switched: 1500, Continuous: 300, Bus: 50);
    private static readonly Rates Exported = new(Step: 3000, Switched: 4500, Continuous: 1000, Bus: 2000);

    /// <summary>
    /// Refuses a case that is too large for any method. It costs nothing, so it comes before a window is cut.
    /// </summary>
    /// <exception cref="InputException">It cannot fit.</exception>
    public static void RequireForAnyMethod(MicrogridCase site, int steps) =>
        Require(site, steps, (steps * Chained.Step) + DataBytes(site, steps), () => "");

    /// <summary>Refuses a window that is too large for a method, or with none, for export.</summary>
    /// <exception cref="InputException">It cannot fit.</exception>
    public static void Require(MicrogridCase window, string? method, double mostBytes = double.PositiveInfinity)
    {
        Require(window, window.HorizonSteps, Estimate(window, method), OtherMethod, mostBytes);

        string OtherMethod() =>
            method is not null
            && Estimate(window, DevicesMethod.Name) is var bytes
            && bytes <= Available(bytes, DataBytes(window, window.HorizonSteps))
                ? $", or the method '{DevicesMethod.Name}'"
                : "";
    }

    public static double Estimate(MicrogridCase window, string? method)
    {
        bool pricesFleet =
            method is not null && window.Scenarios.IsEmpty && MethodTable.Find(method).PricesFleet(window);
        Rates rates =
            method is null ? Exported
            : pricesFleet || method == MilpMethod.Name ? Whole
            : MethodTable.BeginsWithChain(method, window) ? Chained
            : Decomposed;
        double steps = window.HorizonSteps;
        double once =
            (steps * (rates.Step + (rates.Bus * (window.Network?.Lines.Length ?? 0))))
            + DataBytes(window, steps)
            + window.Devices.Sum(device => StepsPresent(device) * RowBytes(device.Model()));
        return once * Math.Max(1, window.Scenarios.Length);

        // In a fleet a device has no rows of its own if it is priced or pooled.
        double RowBytes(DeviceModel device) =>
            device switch
            {
                IPriced priced when pricesFleet && priced.CanPriceIn(window) => 0,
                IPooled and not IPriced when pricesFleet => 0,
                { Size: ModelSize.Switched } => rates.Switched,
                { Size: ModelSize.Continuous } => rates.Continuous,
                _ => 0,
            };

        double StepsPresent(Device device) =>
            device.Control().Occasion is var (from, to)
                ? Math.Clamp(to / window.StepMinutes, 0, steps) - Math.Clamp(from / window.StepMinutes, 0, steps)
                : steps;
    }

    /// <summary>What <c>ulimit -v</c> and <c>-d</c>, as Linux lists them, leave in all and to the solver.</summary>
    internal static (double Bytes, double SolverBytes) LimitsIn(string[] limits, double mappedBytes)
    {
        double addresses = Limit("Max address space");
        return (
            Math.Min(Limit("Max data size"), HeapShareOfAddresses * addresses),
            Math.Max(0, addresses - mappedBytes)
        );

        double Limit(string name) =>
            Array
                .Find(limits, line => line.StartsWith(name, StringComparison.Ordinal))
                ?[name.Length..].TrimStart()
                .Split(' ')[0]
                is not (null or "unlimited")
                    and var soft
                ? double.Parse(soft, CultureInfo.InvariantCulture)
                : double.PositiveInfinity;
    }

    private static double DataBytes(MicrogridCase site, double steps) =>
        steps * BytesPerDeviceStep * site.Devices.Count();

    /// <summary>
    /// The most that work of this mix may take. The runtime knows the machine's limit and a container's.
    /// </summary>
    private static double Available(double bytes, double dataBytes) =>
        Math.Min(
            Math.Min(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, ProcessLimits.Value.Bytes),
            ProcessLimits.Value.SolverBytes * bytes / (SolverShareOfModel * (bytes - dataBytes))
        );

    private static void Require(
        MicrogridCase site,
        int steps,
        double bytes,
        Func<string> otherRemedy,
        double mostBytes = double.PositiveInfinity
    )
    {
        if (
            bytes > AlwaysFits
            && Math.Min(mostBytes, Available(bytes, DataBytes(site, steps))) is var available
            && bytes > available
        )
        {
            string size = $"{Wording.Count(steps, "step")} of {Wording.Count(site.Devices.Count(), "device")}";
            string fault =
                $"{size} need at least {Gigabytes(bytes)} of memory, "
                + $"but this process can give them {Gigabytes(available)}";
            throw new FieldException("horizon_steps", $"{fault}. {Remedy}{otherRemedy()}").InFile(site.SourceFile);
        }

        static string Gigabytes(double bytes) => $"{Wording.Number(Math.Round(bytes / 1e9, 2))} GB";
    }

    /// <summary>The bytes in each step for the step itself, a device with a binary, one without, and a bus.</summary>
    private sealed record Rates(double Step, double Switched, double Continuous, double Bus);
}
