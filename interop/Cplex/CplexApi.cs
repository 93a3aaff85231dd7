using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop.Cplex;

/// <summary>
/// The part of the Callable Library that is used, with 32-bit counts. Its file's name is known only at run time, so these are
/// function pointers. Most take the environment and the problem first, and return 0 or an error code.
/// </summary>
internal sealed unsafe class CplexApi(nint library)
{
    public const double Infinity = 1e20;

    public delegate* unmanaged<int*, nint> Open { get; } = (delegate* unmanaged<int*, nint>)Export(library, "CPXopenCPLEX");

    public delegate* unmanaged<nint*, int> Close { get; } = (delegate* unmanaged<nint*, int>)Export(library, "CPXcloseCPLEX");

    public delegate* unmanaged<nint, int*, byte*, nint> CreateProblem { get; } = (delegate* unmanaged<nint, int*, byte*, nint>)Export(library, "CPXcreateprob");

    public delegate* unmanaged<nint, nint*, int> FreeProblem { get; } = (delegate* unmanaged<nint, nint*, int>)Export(library, "CPXfreeprob");

    public delegate* unmanaged<nint, int, byte*, nint> ErrorText { get; } = (delegate* unmanaged<nint, int, byte*, nint>)Export(library, "CPXgeterrorstring");

    public delegate* unmanaged<nint, int*, int> Version { get; } = (delegate* unmanaged<nint, int*, int>)Export(library, "CPXversionnumber");

    public delegate* unmanaged<nint, int*, int> SetTerminate { get; } = (delegate* unmanaged<nint, int*, int>)Export(library, "CPXsetterminate");

    public delegate* unmanaged<nint, int, int, int> SetInt { get; } = (delegate* unmanaged<nint, int, int, int>)Export(library, "CPXsetintparam");

    public delegate* unmanaged<nint, int, long, int> SetLong { get; } = (delegate* unmanaged<nint, int, long, int>)Export(library, "CPXsetlongparam");

    public delegate* unmanaged<nint, int, double, int> SetDouble { get; } = (delegate* unmanaged<nint, int, double, int>)Export(library, "CPXsetdblparam");

    public delegate* unmanaged<nint, nint, int, int, double*, int*, int*, double*, double*, double*, nint, int> AddColumns { get; } =
        (delegate* unmanaged<nint, nint, int, int, double*, int*, int*, double*, double*, double*, nint, int>)Export(library, "CPXaddcols");

    public delegate* unmanaged<nint, nint, int, int, int, double*, byte*, int*, int*, double*, nint, nint, int> AddRows { get; } =
        (delegate* unmanaged<nint, nint, int, int, int, double*, byte*, int*, int*, double*, nint, nint, int>)Export(library, "CPXaddrows");

    public delegate* unmanaged<nint, nint, int*, int> DeleteColumns { get; } = (delegate* unmanaged<nint, nint, int*, int>)Export(library, "CPXdelsetcols");

    public delegate* unmanaged<nint, nint, int, int*, byte*, double*, int> ChangeBounds { get; } = (delegate* unmanaged<nint, nint, int, int*, byte*, double*, int>)Export(library, "CPXchgbds");

    public delegate* unmanaged<nint, nint, int, int*, double*, int> ChangeCosts { get; } = (delegate* unmanaged<nint, nint, int, int*, double*, int>)Export(library, "CPXchgobj");

    public delegate* unmanaged<nint, nint, int, int*, double*, int> ChangeSides { get; } = (delegate* unmanaged<nint, nint, int, int*, double*, int>)Export(library, "CPXchgrhs");

    public delegate* unmanaged<nint, nint, int, int*, double*, int> ChangeRanges { get; } = (delegate* unmanaged<nint, nint, int, int*, double*, int>)Export(library, "CPXchgrngval");

    public delegate* unmanaged<nint, nint, int, int*, byte*, int> ChangeSenses { get; } = (delegate* unmanaged<nint, nint, int, int*, byte*, int>)Export(library, "CPXchgsense");

    public delegate* unmanaged<nint, nint, double, int> ChangeOffset { get; } = (delegate* unmanaged<nint, nint, double, int>)Export(library, "CPXchgobjoffset");

    public delegate* unmanaged<nint, nint, byte*, int> CopyTypes { get; } = (delegate* unmanaged<nint, nint, byte*, int>)Export(library, "CPXcopyctype");

    public delegate* unmanaged<nint, nint, int, int, int*, int*, double*, int*, nint, int> AddStarts { get; } =
        (delegate* unmanaged<nint, nint, int, int, int*, int*, double*, int*, nint, int>)Export(library, "CPXaddmipstarts");

    public delegate* unmanaged<nint, nint, int> SolveLp { get; } = (delegate* unmanaged<nint, nint, int>)Export(library, "CPXlpopt");

    public delegate* unmanaged<nint, nint, int> SolveMip { get; } = (delegate* unmanaged<nint, nint, int>)Export(library, "CPXmipopt");

    public delegate* unmanaged<nint, nint, int> Status { get; } = (delegate* unmanaged<nint, nint, int>)Export(library, "CPXgetstat");

    public delegate* unmanaged<nint, nint, int> Iterations { get; } = (delegate* unmanaged<nint, nint, int>)Export(library, "CPXgetitcnt");

    public delegate* unmanaged<nint, nint, int> Nodes { get; } = (delegate* unmanaged<nint, nint, int>)Export(library, "CPXgetnodecnt");

    public delegate* unmanaged<nint, nint, double*, int> Objective { get; } = (delegate* unmanaged<nint, nint, double*, int>)Export(library, "CPXgetobjval");

    public delegate* unmanaged<nint, nint, double*, int> BestBound { get; } = (delegate* unmanaged<nint, nint, double*, int>)Export(library, "CPXgetbestobjval");

    public delegate* unmanaged<nint, nint, double*, int, int, int> Values { get; } = (delegate* unmanaged<nint, nint, double*, int, int, int>)Export(library, "CPXgetx");

    public delegate* unmanaged<nint, nint, double*, int, int, int> Duals { get; } = (delegate* unmanaged<nint, nint, double*, int, int, int>)Export(library, "CPXgetpi");

    public delegate* unmanaged<nint, nint, int> Populate { get; } = (delegate* unmanaged<nint, nint, int>)Export(library, "CPXpopulate");

    public delegate* unmanaged<nint, nint, int> PoolSize { get; } = (delegate* unmanaged<nint, nint, int>)Export(library, "CPXgetsolnpoolnumsolns");

    public delegate* unmanaged<nint, nint, int, double*, int, int, int> PoolValues { get; } = (delegate* unmanaged<nint, nint, int, double*, int, int, int>)Export(library, "CPXgetsolnpoolx");

    /// <summary>The library stays loaded for the life of the process.</summary>
    public static CplexApi Load(string path)
    {
        try
        {
            return new(NativeLibrary.Load(path));
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
        {
            throw new SolverException($"{path} is not a CPLEX library that this process can load. {error.Message.Split('\n')[0]}", error);
        }
    }

    private static nint Export(nint library, string name) => NativeLibrary.GetExport(library, name);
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
