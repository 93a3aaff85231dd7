using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop.Highs;

/// <summary>The part of HiGHS's C API that is used, for builds whose integers have 32 bits.</summary>
internal static unsafe partial class HighsApi
{
    public const int StatusError = -1;
    public const int RowWise = 2;
    public const int Minimise = 1;
    public const int SolutionFeasible = 2;
    public const int SimplexInterruptCallback = 1;
    public const int MipImprovingSolutionCallback = 4;
    public const int MipInterruptCallback = 6;

    private const string Library = "highs";

    [LibraryImport(Library, EntryPoint = "Highs_create")]
    public static partial HighsHandle Create();

    [LibraryImport(Library, EntryPoint = "Highs_destroy")]
    public static partial void Destroy(nint highs);

    [LibraryImport(Library, EntryPoint = "Highs_version")]
    public static partial nint Version();

    [LibraryImport(Library, EntryPoint = "Highs_getSizeofHighsInt")]
    public static partial int SizeOfInteger(HighsHandle highs);

    [LibraryImport(Library, EntryPoint = "Highs_setBoolOptionValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetBoolOption(HighsHandle highs, string name, int value);

    [LibraryImport(Library, EntryPoint = "Highs_setIntOptionValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetIntOption(HighsHandle highs, string name, int value);

    [LibraryImport(Library, EntryPoint = "Highs_setDoubleOptionValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetDoubleOption(HighsHandle highs, string name, double value);

    [LibraryImport(Library, EntryPoint = "Highs_setStringOptionValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetStringOption(HighsHandle highs, string name, string value);

    [LibraryImport(Library, EntryPoint = "Highs_getIntInfoValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GetIntInfo(HighsHandle highs, string name, out int value);

    [LibraryImport(Library, EntryPoint = "Highs_getInt64InfoValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GetInt64Info(HighsHandle highs, string name, out long value);

    [LibraryImport(Library, EntryPoint = "Highs_getDoubleInfoValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GetDoubleInfo(HighsHandle highs, string name, out double value);

    [LibraryImport(Library, EntryPoint = "Highs_passMip")]
    public static partial int PassMip(
        HighsHandle highs,
        int columns,
        int rows,
        int entries,
        int format,
        int sense,
        double offset,
        ReadOnlySpan<double> cost,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        ReadOnlySpan<double> rowLower,
        ReadOnlySpan<double> rowUpper,
        ReadOnlySpan<int> start,
        ReadOnlySpan<int> index,
        ReadOnlySpan<double> value,
        ReadOnlySpan<int> integrality
    );

    [LibraryImport(Library, EntryPoint = "Highs_passColName", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PassColumnName(HighsHandle highs, int column, string name);

    [LibraryImport(Library, EntryPoint = "Highs_passRowName", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PassRowName(HighsHandle highs, int row, string name);

    [LibraryImport(Library, EntryPoint = "Highs_writeModel", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int WriteModel(HighsHandle highs, string path);

    [LibraryImport(Library, EntryPoint = "Highs_addRow")]
    public static partial int AddRow(
        HighsHandle highs,
        double lower,
        double upper,
        int count,
        ReadOnlySpan<int> index,
        ReadOnlySpan<double> value
    );

    [LibraryImport(Library, EntryPoint = "Highs_addCol")]
    public static partial int AddColumn(
        HighsHandle highs,
        double cost,
        double lower,
        double upper,
        int count,
        ReadOnlySpan<int> index,
        ReadOnlySpan<double> value
    );

    [LibraryImport(Library, EntryPoint = "Highs_deleteColsByMask")]
    public static partial int DeleteColumns(HighsHandle highs, Span<int> mask);

    [LibraryImport(Library, EntryPoint = "Highs_changeColCost")]
    public static partial int ChangeCost(HighsHandle highs, int column, double cost);

    [LibraryImport(Library, EntryPoint = "Highs_changeColBounds")]
    public static partial int ChangeBounds(HighsHandle highs, int column, double lower, double upper);

    [LibraryImport(Library, EntryPoint = "Highs_changeRowBounds")]
    public static partial int ChangeRowBounds(HighsHandle highs, int row, double lower, double upper);

    [LibraryImport(Library, EntryPoint = "Highs_setSparseSolution")]
    public static partial int SetSparseSolution(
        HighsHandle highs,
        int count,
        ReadOnlySpan<int> index,
        ReadOnlySpan<double> value
    );

    [LibraryImport(Library, EntryPoint = "Highs_run")]
    public static partial int Run(HighsHandle highs);

    [LibraryImport(Library, EntryPoint = "Highs_getModelStatus")]
    public static partial int GetModelStatus(HighsHandle highs);

    [LibraryImport(Library, EntryPoint = "Highs_getSolution")]
    public static partial int GetSolution(
        HighsHandle highs,
        Span<double> values,
        double* reducedCosts,
        double* rowValues,
        Span<double> duals
    );

    [LibraryImport(Library, EntryPoint = "Highs_setCallback")]
    public static partial int SetCallback(
        HighsHandle highs,
        delegate* unmanaged<int, byte*, void*, int*, nint, void> callback,
        nint state
    );

    [LibraryImport(Library, EntryPoint = "Highs_startCallback")]
    public static partial int StartCallback(HighsHandle highs, int kind);

    [LibraryImport(Library, EntryPoint = "Highs_getCallbackDataOutItem")]
    public static partial void* GetCallbackItem(void* data, ReadOnlySpan<byte> name);
}
