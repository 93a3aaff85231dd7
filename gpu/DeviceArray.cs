using ILGPU;
using ILGPU.Runtime;

namespace MicrogridEngine.Gpu;

/// <summary>Memory on a device that grows as it is needed.</summary>
internal sealed class DeviceArray<T>(Accelerator accelerator) : IDisposable
    where T : unmanaged
{
    private MemoryBuffer1D<T, Stride1D.Dense>? buffer;

    /// <summary>At least so many entries. If it has to grow, what it held is lost.</summary>
    /// <exception cref="OverflowException">The kernels could not index so many.</exception>
    public ArrayView<T> Reserve(long length)
    {
        if (buffer is null || buffer.Length < length)
        {
            long capacity = Math.Min(int.MaxValue, checked((int)length) + (length / 2) + 1);

            // Kernels that are queued may still use the old one.
            accelerator.Synchronize();
            Dispose();
            buffer = accelerator.Allocate1D<T>(capacity);
        }

        return buffer.View;
    }

    /// <summary>
    /// Makes it hold the values, sending only those after the first that it <paramref name="holds"/> already.
    /// </summary>
    public ArrayView<T> Upload(ReadOnlySpan<T> values, int holds = 0)
    {
        holds = buffer?.Length >= values.Length ? holds : 0;
        ArrayView<T> view = Reserve(values.Length);
        if (values.Length > holds)
        {
            view.SubView(holds, values.Length - holds).CopyFromCPU(accelerator.DefaultStream, values[holds..]);
        }

        return view;
    }

    public void Dispose()
    {
        buffer?.Dispose();
        buffer = null;
    }
}
