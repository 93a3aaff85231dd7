using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop.Highs;

/// <summary>One HiGHS instance: silent, on one thread, and with every return code checked.</summary>
internal sealed class HighsHandle() : SafeHandle(0, ownsHandle: true)
{
    public override bool IsInvalid => handle == 0;

    public static HighsHandle Open()
    {
        HighsHandle highs;
        try
        {
            highs = HighsApi.Create();
        }
        catch (Exception error)
            when (error is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException)
        {
            if (OperatingSystem.IsWindows() && error is DllNotFoundException)
            {
                RequireCppRuntime(library => NativeLibrary.TryLoad(library, out _));
            }

            throw new SolverException(
                $"The HiGHS library for {RuntimeInformation.RuntimeIdentifier} "
                    + $"could not be loaded from {AppContext.BaseDirectory}.",
                error
            );
        }

        if (highs.IsInvalid || HighsApi.SizeOfInteger(highs) != sizeof(int))
        {
            highs.Dispose();
            throw new SolverException("HiGHS could not be started, or was built with 64-bit integers.");
        }

        highs.Set("output_flag", false);
        highs.Set("threads", 1);
        return highs;
    }

    /// <summary>Windows does not say which of a library's dependencies it lacks, so each is looked for.</summary>
    internal static void RequireCppRuntime(Func<string, bool> canLoad)
    {
        string[] runtime = ["msvcp140.dll", "vcruntime140.dll", "vcruntime140_1.dll"];
        if (runtime.FirstOrDefault(library => !canLoad(library)) is { } missing)
        {
            throw new DllNotFoundException(
                "HiGHS needs the Microsoft Visual C++ Redistributable for x64, "
                    + $"whose {missing} was not found. "
                    + "Install it from https://aka.ms/vs/17/release/vc_redist.x64.exe."
            );
        }
    }

    /// <summary>
    /// Throws for an error. Warnings are ignored, since HiGHS gives them for tiny coefficients and for reaching a
    /// limit.
    /// </summary>
    public static void Check(int status, [CallerArgumentExpression(nameof(status))] string call = "")
    {
        if (status == HighsApi.StatusError)
        {
            throw new SolverException($"HiGHS refused {call}.");
        }
    }

    public void Set(string option, bool value) => Check(HighsApi.SetBoolOption(this, option, value ? 1 : 0), option);

    public void Set(string option, int value) => Check(HighsApi.SetIntOption(this, option, value), option);

    public void Set(string option, double value) => Check(HighsApi.SetDoubleOption(this, option, value), option);

    public void Set(string option, string value) => Check(HighsApi.SetStringOption(this, option, value), option);

    public void Load(LinearProgram program) =>
        Check(
            HighsApi.PassMip(
                this,
                program.Cost.Count,
                program.RowLower.Count,
                program.EntryColumn.Count,
                HighsApi.RowWise,
                HighsApi.Minimise,
                program.Offset,
                CollectionsMarshal.AsSpan(program.Cost),
                CollectionsMarshal.AsSpan(program.Lower),
                CollectionsMarshal.AsSpan(program.Upper),
                CollectionsMarshal.AsSpan(program.RowLower),
                CollectionsMarshal.AsSpan(program.RowUpper),
                CollectionsMarshal.AsSpan(program.RowStart),
                CollectionsMarshal.AsSpan(program.EntryColumn),
                CollectionsMarshal.AsSpan(program.EntryValue),
                [.. program.IsInteger.Select(isInteger => isInteger ? 1 : 0)]
            ),
            "the model"
        );

    public SolverStatus Run() =>
        HighsApi.Run(this) == HighsApi.StatusError
            ? SolverStatus.Failed
            : HighsApi.GetModelStatus(this) switch
            {
                7 => SolverStatus.Optimal,

                // 9 is "unbounded or infeasible"; callers pose only bounded programs.
                8 or 9 => SolverStatus.Infeasible,

                // The objective target, the time, iteration and node limits, and an interrupt.
                12 or 13 or 14 or 16 or 17 => SolverStatus.Stopped,
                _ => SolverStatus.Failed,
            };

    protected override bool ReleaseHandle()
    {
        HighsApi.Destroy(handle);
        return true;
    }
}
