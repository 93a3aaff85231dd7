using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace MicrogridEngine.Interop;

/// <summary>
/// Intel's oneMKL, through its single dynamic library. NumPy or PyTorch may share it, so none of its settings is left
/// changed.
/// </summary>
internal sealed unsafe partial class MklLibrary
{
    private const int RowMajor = 101,
        AsStored = 111;

    private static readonly Lazy<MklLibrary?> Installed = new(Load);

    // The _64 entry has 64-bit sizes whichever interface the process has chosen.
    private readonly delegate* unmanaged[Cdecl]<
        int,
        int,
        int,
        long,
        long,
        long,
        float,
        float*,
        long,
        float*,
        long,
        float,
        float*,
        long,
        void> sgemm;
    private readonly delegate* unmanaged[Cdecl]<int, int> setThreads;

    private MklLibrary(nint sgemm, nint setThreads, nint version)
    {
        this.sgemm = (delegate* unmanaged[Cdecl]<
            int,
            int,
            int,
            long,
            long,
            long,
            float,
            float*,
            long,
            float*,
            long,
            float,
            float*,
            long,
            void>)sgemm;
        this.setThreads = (delegate* unmanaged[Cdecl]<int, int>)setThreads;
        const int Length = 256;
        byte* text = stackalloc byte[Length + 1];
        ((delegate* unmanaged[Cdecl]<byte*, int, void>)version)(text, Length);
        Description = $"MKL {VersionNumber().Match(Marshal.PtrToStringUTF8((nint)text) ?? "").Value}".Trim();
    }

    /// <summary>The library, or null if none of 2022 or later is found.</summary>
    public static MklLibrary? Found => Installed.Value;

    public string Description { get; }

    /// <summary>Adds A B to C on this thread alone. Each matrix is stored by rows.</summary>
    public void MultiplyAdd(int m, int n, int k, float* a, int strideA, float* b, int strideB, float* c, int strideC)
    {
        int before = setThreads(1);
        sgemm(RowMajor, AsStored, AsStored, m, n, k, 1, a, strideA, b, strideB, 1, c, strideC);
        _ = setThreads(before);
    }

    private static MklLibrary? Load() =>
        OptionalLibrary.Load(
            OptionalLibrary.MklVariable,
            "libmkl_rt.so.3",
            "libmkl_rt.so.2",
            "libmkl_rt.so",
            "mkl_rt.3.dll",
            "mkl_rt.2.dll",
            "libmkl_rt.dylib"
        )
            is not 0
                and var library
        && NativeLibrary.TryGetExport(library, "cblas_sgemm_64", out nint sgemm)
        && NativeLibrary.TryGetExport(library, "MKL_Set_Num_Threads_Local", out nint setThreads)
        && NativeLibrary.TryGetExport(library, "MKL_Get_Version_String", out nint version)
            ? new(sgemm, setThreads, version)
            : null;

    [GeneratedRegex(@"\d+\.\d+")]
    private static partial Regex VersionNumber();
}
