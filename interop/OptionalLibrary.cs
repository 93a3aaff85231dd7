using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop;

/// <summary>Finds a native library that the user may have installed.</summary>
internal static class OptionalLibrary
{
    public const string MklVariable = "MICROGRID_MKL",
        OpenClVariable = "MICROGRID_OPENCL";

    /// <summary>
    /// The library at the file or folder that the variable names. If it is not set, the first found in the active conda
    /// environment, in oneAPI's folder or on the system's path. It is 0 if there is none.
    /// </summary>
    public static nint Load(string variable, params string[] names)
    {
        IEnumerable<string> paths = Setting(variable) is { } given
            ? [given, .. names.Select(name => Path.Combine(given, name))]
            : [.. from folder in Folders() from name in names select Path.Combine(folder, name), .. names];
        return paths
            .Select(path => NativeLibrary.TryLoad(path, out nint library) ? library : 0)
            .FirstOrDefault(library => library != 0);
    }

    public static string? Setting(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null;

    private static IEnumerable<string> Folders() =>
        from root in new[] { Setting("CONDA_PREFIX"), Setting("MKLROOT") }.OfType<string>()
        from folder in OperatingSystem.IsWindows() ? [@"Library\bin", "bin"] : (string[])["lib"]
        select Path.Combine(root, folder);
}
