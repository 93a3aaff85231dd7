using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop.Highs;

/// <summary>Interrupts a run at its deadline, and keeps a MILP's progress where another thread can read it.</summary>
internal sealed unsafe class HighsWatch : IDisposable
{
    private readonly int columns;
    private GCHandle self;
    private volatile MilpOutcome progress = new(SolverStatus.Stopped, null, double.NegativeInfinity, 0);

    public HighsWatch(HighsHandle highs, int columns, params ReadOnlySpan<int> callbacks)
    {
        this.columns = columns;
        self = GCHandle.Alloc(this, GCHandleType.Weak);
        HighsHandle.Check(HighsApi.SetCallback(highs, &OnCallback, GCHandle.ToIntPtr(self)));
        foreach (int callback in callbacks)
        {
            HighsHandle.Check(HighsApi.StartCallback(highs, callback));
        }
    }

    public Deadline Deadline { get; set; } = Deadline.Never;

    public MilpOutcome Progress => progress;

    public void Dispose()
    {
        if (self.IsAllocated)
        {
            self.Free();
        }
    }

    [UnmanagedCallersOnly]
    private static void OnCallback(int kind, byte* message, void* data, int* interrupt, nint state)
    {
        var watch = (HighsWatch)GCHandle.FromIntPtr(state).Target!;
        if (kind == HighsApi.MipImprovingSolutionCallback)
        {
            watch.progress = watch.progress with
            {
                Values = new ReadOnlySpan<double>(
                    HighsApi.GetCallbackItem(data, "mip_solution\0"u8),
                    watch.columns
                ).ToArray(),
            };
            return;
        }

        if (kind == HighsApi.MipInterruptCallback)
        {
            double bound = *(double*)HighsApi.GetCallbackItem(data, "mip_dual_bound\0"u8);
            if (bound > watch.progress.Bound && double.IsFinite(bound))
            {
                watch.progress = watch.progress with
                {
                    Bound = bound,
                    Nodes = *(long*)HighsApi.GetCallbackItem(data, "mip_node_count\0"u8),
                };
            }
        }

        *interrupt = watch.Deadline.HasPassed ? 1 : 0;
    }
}
