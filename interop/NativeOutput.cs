using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop;

/// <summary>
/// HiGHS prints a few diagnostics with printf whatever its options say, which would land among a program's results.
/// </summary>
internal static class NativeOutput
{
    /// <summary>
    /// Points the C library's standard output at its standard error. .NET's console writes to the descriptor, and is
    /// not affected.
    /// </summary>
    public static unsafe void SendToStandardError()
    {
        (string output, string error) = OperatingSystem.IsMacOS() ? ("__stdoutp", "__stderrp") : ("stdout", "stderr");
        nint program = NativeLibrary.GetMainProgramHandle();

        // Only these two C libraries keep the streams in writable variables.
        bool isWritable =
            OperatingSystem.IsMacOS()
            || (OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(program, "gnu_get_libc_version", out _));
        if (
            isWritable
            && NativeLibrary.TryGetExport(program, output, out nint stdout)
            && NativeLibrary.TryGetExport(program, error, out nint stderr)
        )
        {
            *(nint*)stdout = *(nint*)stderr;
        }
    }
}
