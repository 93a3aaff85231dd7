using System.Runtime.InteropServices;
using static System.Runtime.InteropServices.NativeLibrary;

namespace MicrogridEngine.Interop.Cplex;

/// <summary>
/// The part of the Callable Library that is used, with 32-bit counts. Its file's name is known only at run time, so
/// these are function pointers. Most take the environment and the problem first, and return 0 or an error code.
/// </summary>
internal sealed unsafe class CplexApi(nint library)
{
    public const double Infinity = 1e20;

    public delegate* unmanaged<int*, nint> Open { get; } =
        (delegate* unmanaged<int*, nint>)GetExport(library, "CPXopenCPLEX");

    public delegate* unmanaged<nint*, int> Close { get; } =
        (delegate* unmanaged<nint*, int>)GetExport(library, "CPXcloseCPLEX");

    public delegate* unmanaged<nint, int*, byte*, nint> CreateProblem { get; } =
        (delegate* unmanaged<nint, int*, byte*, nint>)GetExport(library, "CPXcreateprob");

    public delegate* unmanaged<nint, nint*, int> FreeProblem { get; } =
        (delegate* unmanaged<nint, nint*, int>)GetExport(library, "CPXfreeprob");

    public delegate* unmanaged<nint, int, byte*, nint> ErrorText { get; } =
        (delegate* unmanaged<nint, int, byte*, nint>)GetExport(library, "CPXgeterrorstring");

    public delegate* unmanaged<nint, int*, int> Version { get; } =
        (delegate* unmanaged<nint, int*, int>)GetExport(library, "CPXversionnumber");

    public delegate* unmanaged<nint, int*, int> SetTerminate { get; } =
        (delegate* unmanaged<nint, int*, int>)GetExport(library, "CPXsetterminate");

    public delegate* unmanaged<nint, int, int, int> SetInt { get; } =
        (delegate* unmanaged<nint, int, int, int>)GetExport(library, "CPXsetintparam");

    public delegate* unmanaged<nint, int, long, int> SetLong { get; } =
        (delegate* unmanaged<nint, int, long, int>)GetExport(library, "CPXsetlongparam");

    public delegate* unmanaged<nint, int, double, int> SetDouble { get; } =
        (delegate* unmanaged<nint, int, double, int>)GetExport(library, "CPXsetdblparam");

    public delegate* unmanaged<
        nint,
        nint,
        int,
        int,
        double*,
        int*,
        int*,
        double*,
        double*,
        double*,
        nint,
        int> AddColumns { get; } =
        (delegate* unmanaged<nint, nint, int, int, double*, int*, int*, double*, double*, double*, nint, int>)GetExport(
            library,
            "CPXaddcols"
        );

    public delegate* unmanaged<
        nint,
        nint,
        int,
        int,
        int,
        double*,
        byte*,
        int*,
        int*,
        double*,
        nint,
        nint,
        int> AddRows { get; } =
        (delegate* unmanaged<nint, nint, int, int, int, double*, byte*, int*, int*, double*, nint, nint, int>)GetExport(
            library,
            "CPXaddrows"
        );

    public delegate* unmanaged<nint, nint, int*, int> DeleteColumns { get; } =
        (delegate* unmanaged<nint, nint, int*, int>)GetExport(library, "CPXdelsetcols");

    public delegate* unmanaged<nint, nint, int, int*, byte*, double*, int> ChangeBounds { get; } =
        (delegate* unmanaged<nint, nint, int, int*, byte*, double*, int>)GetExport(library, "CPXchgbds");

    public delegate* unmanaged<nint, nint, int, int*, double*, int> ChangeCosts { get; } =
        (delegate* unmanaged<nint, nint, int, int*, double*, int>)GetExport(library, "CPXchgobj");

    public delegate* unmanaged<nint, nint, int, int*, double*, int> ChangeSides { get; } =
        (delegate* unmanaged<nint, nint, int, int*, double*, int>)GetExport(library, "CPXchgrhs");

    public delegate* unmanaged<nint, nint, int, int*, double*, int> ChangeRanges { get; } =
        (delegate* unmanaged<nint, nint, int, int*, double*, int>)GetExport(library, "CPXchgrngval");

    public delegate* unmanaged<nint, nint, int, int*, byte*, int> ChangeSenses { get; } =
        (delegate* unmanaged<nint, nint, int, int*, byte*, int>)GetExport(library, "CPXchgsense");

    public delegate* unmanaged<nint, nint, double, int> ChangeOffset { get; } =
        (delegate* unmanaged<nint, nint, double, int>)GetExport(library, "CPXchgobjoffset");

    public delegate* unmanaged<nint, nint, byte*, int> CopyTypes { get; } =
        (delegate* unmanaged<nint, nint, byte*, int>)GetExport(library, "CPXcopyctype");

    public delegate* unmanaged<nint, nint, int, int, int*, int*, double*, int*, nint, int> AddStarts { get; } =
        (delegate* unmanaged<nint, nint, int, int, int*, int*, double*, int*, nint, int>)GetExport(
            library,
            "CPXaddmipstarts"
        );

    public delegate* unmanaged<nint, nint, int> SolveLp { get; } =
        (delegate* unmanaged<nint, nint, int>)GetExport(library, "CPXlpopt");

    public delegate* unmanaged<nint, nint, int> SolveMip { get; } =
        (delegate* unmanaged<nint, nint, int>)GetExport(library, "CPXmipopt");

    public delegate* unmanaged<nint, nint, int> Status { get; } =
        (delegate* unmanaged<nint, nint, int>)GetExport(library, "CPXgetstat");

    public delegate* unmanaged<nint, nint, int> Iterations { get; } =
        (delegate* unmanaged<nint, nint, int>)GetExport(library, "CPXgetitcnt");

    public delegate* unmanaged<nint, nint, int> Nodes { get; } =
        (delegate* unmanaged<nint, nint, int>)GetExport(library, "CPXgetnodecnt");

    public delegate* unmanaged<nint, nint, double*, int> Objective { get; } =
        (delegate* unmanaged<nint, nint, double*, int>)GetExport(library, "CPXgetobjval");

    public delegate* unmanaged<nint, nint, double*, int> BestBound { get; } =
        (delegate* unmanaged<nint, nint, double*, int>)GetExport(library, "CPXgetbestobjval");

    public delegate* unmanaged<nint, nint, double*, int, int, int> Values { get; } =
        (delegate* unmanaged<nint, nint, double*, int, int, int>)GetExport(library, "CPXgetx");

    public delegate* unmanaged<nint, nint, double*, int, int, int> Duals { get; } =
        (delegate* unmanaged<nint, nint, double*, int, int, int>)GetExport(library, "CPXgetpi");

    public delegate* unmanaged<nint, nint, int> Populate { get; } =
        (delegate* unmanaged<nint, nint, int>)GetExport(library, "CPXpopulate");

    public delegate* unmanaged<nint, nint, int> PoolSize { get; } =
        (delegate* unmanaged<nint, nint, int>)GetExport(library, "CPXgetsolnpoolnumsolns");

    public delegate* unmanaged<nint, nint, int, double*, int, int, int> PoolValues { get; } =
        (delegate* unmanaged<nint, nint, int, double*, int, int, int>)GetExport(library, "CPXgetsolnpoolx");

    /// <summary>The library stays loaded for the life of the process.</summary>
    public static CplexApi Load(string path)
    {
        try
        {
            return new(NativeLibrary.Load(path));
        }
        catch (Exception error)
            when (error is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
        {
            throw new SolverException(
                $"{path} is not a CPLEX library that this process can load. {error.Message.Split('\n')[0]}",
                error
            );
        }
    }
}

internal enum CplexParameter
{
    OptimalityTolerance = 1014,
    FeasibilityTolerance = 1016,
    Presolve = 1030,
    TimeLimit = 1039,
    Threads = 1067,
    Seed = 1124,
    AbsoluteGap = 2008,
    RelativeGap = 2009,
    IntegralityTolerance = 2010,
    NodeLimit = 2017,
    PopulateLimit = 2108,
}
