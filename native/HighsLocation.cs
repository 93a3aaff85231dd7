using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MicrogridEngine.Interop.Highs;

namespace MicrogridEngine.Native;

/// <summary>
/// The runtime would look for HiGHS beside the host program. Ours is in a folder of its own beside this library, where
/// it cannot displace a HiGHS that the user has installed.
/// </summary>
internal static unsafe class HighsLocation
{
#pragma warning disable CA2255 // A native library has no other entry point to do this in.
    [ModuleInitializer]
#pragma warning restore CA2255
    public static void Register() =>
        NativeLibrary.SetDllImportResolver(typeof(HighsLibrary).Assembly, (name, _, _) =>
            NativeLibrary.TryLoad(
                Path.Combine(
                    OwnFolder(),
                    "microgrid",
                    OperatingSystem.IsMacOS() ? $"lib{name}.dylib" : $"lib{name}.so"
                ),
                out nint library
            )
                ? library
                : 0
        );

    private static string OwnFolder()
    {
        // Dl_info is four pointers, the first of them the file's name.
        nint* info = stackalloc nint[4];
        var locate = (delegate* unmanaged<void*, nint*, int>)
            NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "dladdr");
        return locate((delegate* unmanaged<nint>)&Exports.Version, info) == 0
            ? ""
            : Path.GetDirectoryName(Marshal.PtrToStringUTF8(info[0])) ?? "";
    }
}
