using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop.Cplex;

/// <summary>One CPLEX problem in an environment of its own, on one thread, with every return code checked.</summary>
internal unsafe class CplexProblem : SafeHandle
{
    private const int OverSizeLimit = 1016;
    private const int PollMilliseconds = 10;

    private readonly CplexApi api;

    // CPLEX keeps a pointer to this, and stops once it is not zero.
    private readonly int[] stop = GC.AllocateArray<int>(1, pinned: true);
    private nint problem;

    public CplexProblem(CplexApi api)
        : base(0, ownsHandle: true)
    {
        this.api = api;
        int status;
        SetHandle(api.Open(&status));
        if (IsInvalid)
        {
            throw new SolverException(
                "CPLEX was found but would not start, "
                    + $"which usually means that it has no licence. {TextOf(status)}"
            );
        }

        fixed (byte* name = "microgrid\0"u8)
        {
            problem = api.CreateProblem(handle, &status, name);
        }

        Check(status, "to create a problem");
        Check(api.SetTerminate(handle, (int*)Marshal.UnsafeAddrOfPinnedArrayElement(stop, 0)), "a stop flag");
        Set(CplexParameter.Threads, 1);
    }

    public override bool IsInvalid => handle == 0;

    /// <summary>The version, such as 22.1.1. CPLEX gives it as one number with two digits for each part.</summary>
    public string Version
    {
        get
        {
            int number;
            Check(api.Version(handle, &number), "to give its version");
            return $"{number / 1_000_000}.{number / 10_000 % 100}.{number / 100 % 100}";
        }
    }

    public int RowCount { get; private set; }

    public int ColumnCount { get; private set; }

    /// <summary>The simplex iterations of the last solve.</summary>
    public int LastIterations => api.Iterations(handle, problem);

    public int Nodes => api.Nodes(handle, problem);

    public void Set(CplexParameter parameter, int value) =>
        Check(api.SetInt(handle, (int)parameter, value), $"{parameter}");

    public void Set(CplexParameter parameter, long value) =>
        Check(api.SetLong(handle, (int)parameter, value), $"{parameter}");

    public void Set(CplexParameter parameter, double value) =>
        Check(api.SetDouble(handle, (int)parameter, value), $"{parameter}");

    public void AddColumn(double cost, double lower, double upper, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, rows.Length);
        int begin = 0;
        (lower, upper) = (Finite(lower), Finite(upper));
        fixed (int* indices = rows.IsEmpty ? [0] : rows)
        fixed (double* entries = values.IsEmpty ? [0] : values)
        {
            Check(
                api.AddColumns(handle, problem, 1, rows.Length, &cost, &begin, indices, entries, &lower, &upper, 0),
                "a column"
            );
        }

        ColumnCount++;
    }

    public void AddRow(double lower, double upper, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, columns.Length);
        int begin = 0;
        (byte sense, double side) = SideOf(lower, upper);
        fixed (int* indices = columns.IsEmpty ? [0] : columns)
        fixed (double* entries = values.IsEmpty ? [0] : values)
        {
            Check(
                api.AddRows(handle, problem, 0, 1, columns.Length, &side, &sense, &begin, indices, entries, 0, 0),
                "a row"
            );
        }

        SetRange(RowCount++, sense, upper - lower);
    }

    public void SetRowBounds(int row, double lower, double upper)
    {
        (byte sense, double side) = SideOf(lower, upper);
        Check(api.ChangeSenses(handle, problem, 1, &row, &sense), "a row's sense");
        Check(api.ChangeSides(handle, problem, 1, &row, &side), "a row's bound");
        SetRange(row, sense, upper - lower);
    }

    public void SetBounds(int column, double lower, double upper)
    {
        int* columns = stackalloc[] { column, column };
        byte* sides = stackalloc[] { (byte)'L', (byte)'U' };
        double* bounds = stackalloc[] { Finite(lower), Finite(upper) };
        Check(api.ChangeBounds(handle, problem, 2, columns, sides, bounds), "a column's bounds");
    }

    public void SetCost(int column, double cost) =>
        Check(api.ChangeCosts(handle, problem, 1, &column, &cost), "a cost");

    public void SetOffset(double offset) => Check(api.ChangeOffset(handle, problem, offset), "a constant cost");

    public void RemoveColumns(ReadOnlySpan<bool> marked)
    {
        fixed (int* first = Array.ConvertAll(marked[..ColumnCount].ToArray(), isMarked => isMarked ? 1 : 0))
        {
            Check(api.DeleteColumns(handle, problem, first), "to remove columns");
        }

        ColumnCount -= marked[..ColumnCount].Count(true);
    }

    /// <summary>After this the problem is a MILP, even if no column is an integer.</summary>
    public void SetIntegers(IEnumerable<bool> isInteger)
    {
        fixed (byte* types = isInteger.Select(whole => (byte)(whole ? 'I' : 'C')).ToArray())
        {
            Check(api.CopyTypes(handle, problem, types), "the columns' types");
        }
    }

    public void AddStart(int[] columns, double[] values)
    {
        int begin = 0,
            completeBySubMip = 3;
        fixed (int* indices = columns)
        fixed (double* entries = values)
        {
            Check(
                api.AddStarts(handle, problem, 1, columns.Length, &begin, indices, entries, &completeBySubMip, 0),
                "a first solution"
            );
        }
    }

    /// <summary>Returns CPLEX's status code.</summary>
    public int Solve(bool isMip, Deadline deadline) => Run(isMip ? api.SolveMip : api.SolveLp, deadline);

    /// <summary>Fills the solution pool, and returns its solutions in no order.</summary>
    public double[][] Populate(Deadline deadline)
    {
        Run(api.Populate, deadline);
        double[][] pool = new double[api.PoolSize(handle, problem)][];
        for (int solution = 0; solution < pool.Length; solution++)
        {
            fixed (double* first = pool[solution] = new double[ColumnCount])
            {
                Check(
                    api.PoolValues(handle, problem, solution, first, 0, ColumnCount - 1),
                    "to give a solution of its pool"
                );
            }
        }

        return pool;
    }

    public double[] ReadValues() => Read(api.Values, ColumnCount);

    public double[] ReadDuals() => Read(api.Duals, RowCount);

    /// <summary>An LP's value or a MILP's proved bound, or minus infinity if it has none.</summary>
    public double Bound(bool isMip)
    {
        double value;
        return
            (isMip ? api.BestBound : api.Objective)(handle, problem, &value) == 0 && Math.Abs(value) < CplexApi.Infinity
            ? value
            : double.NegativeInfinity;
    }

    protected override bool ReleaseHandle()
    {
        (nint environment, nint own) = (handle, problem);
        bool isFreed = api.SetTerminate(environment, null) == 0 & (own == 0 || api.FreeProblem(environment, &own) == 0);
        return api.Close(&environment) == 0 && isFreed;
    }

    private static double Finite(double bound) => Math.Clamp(bound, -CplexApi.Infinity, CplexApi.Infinity);

    private static (byte Sense, double Side) SideOf(double lower, double upper) =>
        lower == upper ? ((byte)'E', lower)
        : double.IsInfinity(lower) ? ((byte)'L', Finite(upper))
        : double.IsInfinity(upper) ? ((byte)'G', lower)
        : ((byte)'R', lower);

    private int Run(delegate* unmanaged<nint, nint, int> optimiser, Deadline deadline)
    {
        Set(CplexParameter.TimeLimit, Math.Min(deadline.RemainingSeconds, 1e75));
        stop[0] = deadline.HasPassed ? 1 : 0;
        using (
            new Timer(
                _ => Volatile.Write(ref stop[0], deadline.HasPassed ? 1 : 0),
                null,
                PollMilliseconds,
                PollMilliseconds
            )
        )
        {
            Check(optimiser(handle, problem), "to solve");
        }

        return api.Status(handle, problem);
    }

    /// <summary>CPLEX makes a ranged row with a range of 0, so its range is set afterwards.</summary>
    private void SetRange(int row, byte sense, double range) =>
        Check(sense == 'R' ? api.ChangeRanges(handle, problem, 1, &row, &range) : 0, "a row's range");

    private double[] Read(delegate* unmanaged<nint, nint, double*, int, int, int> read, int count)
    {
        double[] numbers = new double[count];
        fixed (double* first = numbers)
        {
            Check(count == 0 ? 0 : read(handle, problem, first, 0, count - 1), "to give its solution");
        }

        return numbers;
    }

    private void Check(int code, string call)
    {
        if (code != 0)
        {
            throw new SolverException(
                code == OverSizeLimit
                    ? "This CPLEX is the Community Edition, which takes at most 1,000 variables and "
                        + "1,000 rows, and the model has more. Use a full licence, or the solver 'highs'."
                    : $"CPLEX refused {call}. {TextOf(code)}"
            );
        }
    }

    private string TextOf(int code)
    {
        byte* text = stackalloc byte[1024];
        return api.ErrorText(handle, code, text) == 0
            ? $"Its error code is {code}."
            : Marshal.PtrToStringUTF8((nint)text)!.Trim();
    }
}
