using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace MicrogridEngine.Learning;

/// <summary>
/// Loads the GPU kernels from beside the engine when they are first needed. ILGPU is slow to start, and cannot be
/// compiled ahead of time.
/// </summary>
internal static class GpuAssembly
{
    private const string Name = "MicrogridEngine.Gpu";

    private static readonly ConcurrentDictionary<string, Lazy<(IScoringDevice[], string?)>> Searches = new();

    /// <summary>The devices of a kind, GPUs first; or why none could be looked for.</summary>
    public static (IScoringDevice[] Devices, string? Obstacle) Find(string kind) =>
        Searches.GetOrAdd(kind, _ => new(() => Search(kind))).Value;

    [UnconditionalSuppressMessage(
        "Trimming",
        "IL2026",
        Justification = "The assembly is optional, and its absence is reported."
    )]
    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "The same.")]
    [UnconditionalSuppressMessage(
        "SingleFile",
        "IL3000",
        Justification = "With no location, the program's folder is used."
    )]
    private static (IScoringDevice[], string?) Search(string kind)
    {
        if (!RuntimeFeature.IsDynamicCodeSupported)
        {
            return ([], "code that is compiled ahead of time, as the C library is, has no GPU path");
        }

        string path = Path.Combine(
            Path.GetDirectoryName(typeof(GpuAssembly).Assembly.Location) is { Length: > 0 } folder
                ? folder
                : AppContext.BaseDirectory,
            $"{Name}.dll"
        );
        if (!File.Exists(path))
        {
            return ([], $"the program does not reference the package {Name}");
        }

        try
        {
            var finder = (IDeviceFinder)
                Activator.CreateInstance(Assembly.LoadFrom(path).GetType($"{Name}.DeviceFinder", throwOnError: true)!)!;
            return ([.. finder.Find(kind).OrderByDescending(device => device.IsGpu)], null);
        }
        catch (Exception error)
        {
            // A broken driver must not stop `info`, nor a solve that asked for no device.
            return ([], $"looking for devices failed ({error.GetBaseException().Message.Trim()})");
        }
    }
}
