using System.Reflection;
using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using MicrogridEngine.Interop;
using DriverDevice = ILGPU.Runtime.Device;

namespace MicrogridEngine.Gpu;

/// <summary>
/// Lists the devices that the drivers offer. ILGPU's own emulator is never among them. The engine makes this class by
/// its name.
/// </summary>
internal sealed class DeviceFinder : IDeviceFinder
{
    static DeviceFinder() => NativeLibrary.SetDllImportResolver(typeof(Context).Assembly, FindDriver);

    public IEnumerable<IScoringDevice> Find(string kind)
    {
        // With no device of the kind asked for, ILGPU adds its emulator.
        Context context = CreateContext(builder => kind == AcceleratorTable.Cuda ? builder.Cuda() : builder.OpenCL());
        return context
            .Devices.Where(device => device is CudaDevice or CLDevice)
            .OrderByDescending(device => device.MemorySize)
            .Select(device => new FoundDevice(context, device));
    }

    public static Context CreateContext(Func<Context.Builder, Context.Builder> addDevices) =>
        Context.Create(builder => addDevices(builder).Optimize(OptimizationLevel.O2));

    /// <summary>
    /// ILGPU asks for the names without a version, which only the drivers' development packages install.
    /// </summary>
    private static nint FindDriver(string name, Assembly assembly, DllImportSearchPath? paths) =>
        name.Contains("opencl", StringComparison.OrdinalIgnoreCase)
            ? OptionalLibrary.Load(OptionalLibrary.OpenClVariable, "libOpenCL.so.1", "OpenCL.dll")
        : name is "cuda" or "libcuda" or "libcuda.so" && NativeLibrary.TryLoad("libcuda.so.1", out nint driver) ? driver
        : 0;

    private sealed class FoundDevice(Context context, DriverDevice device) : IScoringDevice
    {
        private readonly Lazy<LoadedKernels> kernels = new(() => Compile(context, device));

        public string Name => device.Name.Trim();

        public bool IsGpu =>
            device is not CLDevice openCl || openCl.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU);

        public void Prepare() => _ = kernels.Value;

        public IGraphScorer CreateScorer(GnnWeights weights) => new GpuScorer(kernels.Value, weights);

        private static LoadedKernels Compile(Context context, DriverDevice device)
        {
            try
            {
                return new(device.CreateAccelerator(context));
            }
            catch (Exception error)
                when (error is AcceleratorException or InternalCompilerException or NotSupportedException)
            {
                throw new InputException(
                    $"accelerator: the kernels could not be loaded on {device.Name.Trim()}: "
                        + $"{error.GetBaseException().Message.Trim()}",
                    error
                );
            }
        }
    }
}
