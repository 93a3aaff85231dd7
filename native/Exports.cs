using System.Runtime.InteropServices;
using System.Text;
using static MicrogridEngine.Native.Boundary;

namespace MicrogridEngine.Native;

/// <summary>The functions of include/microgrid.h, which documents them.</summary>
internal static unsafe class Exports
{
    private static readonly byte[] VersionText = Pinned(typeof(Engine).Assembly.GetName().Version!.ToString(3));

    [UnmanagedCallersOnly(EntryPoint = "mg_last_error")]
    public static byte* GetLastError() => LastError;

    [UnmanagedCallersOnly(EntryPoint = "mg_version")]
    public static nint Version() => Marshal.UnsafeAddrOfPinnedArrayElement(VersionText, 0);

    [UnmanagedCallersOnly(EntryPoint = "mg_free")]
    public static void FreeHandle(nint handle) => Free(handle);

    [UnmanagedCallersOnly(EntryPoint = "mg_case_load")]
    public static int LoadCase(nint path, nint* site) =>
        Make(site, nameof(site), () => new EditableCase(MicrogridCase.Load(Text(path, nameof(path)))));

    [UnmanagedCallersOnly(EntryPoint = "mg_case_parse")]
    public static int ParseCase(nint json, nint folder, nint* site) =>
        Make(site, nameof(site), () =>
            new EditableCase(MicrogridCase.Parse(Text(json, nameof(json)), Marshal.PtrToStringUTF8(folder)))
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_case_example")]
    public static int LoadExample(nint name, nint* site) =>
        Make(site, nameof(site), () => new EditableCase(BundledExamples.Load(Text(name, nameof(name)))));

    [UnmanagedCallersOnly(EntryPoint = "mg_case_set_series")]
    public static int SetSeries(nint site, nint name, nint start, double stepMinutes, double* values, nuint count) =>
        Run(() =>
            Find<EditableCase>(site, nameof(site))
                .SetSeries(
                    Text(name, nameof(name)),
                    Timestamp.Parse(Text(start, nameof(start))),
                    stepMinutes,
                    Read(values, count, nameof(values))
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_options_new")]
    public static int NewOptions(nint* options) => Make(options, nameof(options), () => new EditableOptions());

    [UnmanagedCallersOnly(EntryPoint = "mg_options_set")]
    public static int SetOption(nint options, nint name, nint value) =>
        Run(() =>
            Find<EditableOptions>(options, nameof(options)).Set(Text(name, nameof(name)), Text(value, nameof(value)))
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_cancel_new")]
    public static int NewCancel(nint* cancel) => Make(cancel, nameof(cancel), () => new CancellationTokenSource());

    [UnmanagedCallersOnly(EntryPoint = "mg_cancel_trigger")]
    public static int Trigger(nint cancel) => Run(() => Find<CancellationTokenSource>(cancel, nameof(cancel)).Cancel());

    [UnmanagedCallersOnly(EntryPoint = "mg_solve")]
    public static int Solve(nint site, nint options, nint cancel, nint* result) =>
        Make(result, nameof(result), () =>
            Engine.Solve(Find<EditableCase>(site, nameof(site)).Current, OptionsOf(options), TokenOf(cancel))
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_result_status")]
    public static int Status(nint result, int* status) =>
        Run(() => Write(status, nameof(status), ResultFields.CodeOf(Find<SolveResult>(result, nameof(result)).Status)));

    [UnmanagedCallersOnly(EntryPoint = "mg_result_number")]
    public static int Number(nint result, nint name, double* number) =>
        Run(() =>
            Write(
                number,
                nameof(number),
                ResultFields.Number(Find<SolveResult>(result, nameof(result)), Text(name, nameof(name)))
            )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_result_array")]
    public static int ResultArray(nint result, nint name, nint field, double* values, nuint capacity, nuint* count) =>
        Run(() =>
            Fill(
                ResultFields
                    .Array(
                        Find<SolveResult>(result, nameof(result)),
                        Text(name, nameof(name)),
                        Text(field, nameof(field))
                    )
                    .AsSpan(),
                values,
                capacity,
                count
            )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_result_json")]
    public static int ResultJson(nint result, byte* text, nuint capacity, nuint* count) =>
        Run(() =>
            Fill(
                Encoding.UTF8.GetBytes(Find<SolveResult>(result, nameof(result)).ToJson() + '\0'),
                text,
                capacity,
                count
            )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_controller_new")]
    public static int NewController(nint site, nint options, nint statePath, nint* controller) =>
        Make(controller, nameof(controller), () =>
            new Controller(
                Find<EditableCase>(site, nameof(site)).Current,
                new() { Solve = OptionsOf(options), StateFile = Marshal.PtrToStringUTF8(statePath) }
            )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_controller_step")]
    public static int Step(nint controller, nint measurements, nint time, nint cancel, nint* answer) =>
        Make(answer, nameof(answer), () =>
            Find<Controller>(controller, nameof(controller))
                .Step(
                    measurements == 0 ? null : Measurements.Parse(Text(measurements, nameof(measurements))),
                    time == 0 ? null : Timestamp.Parse(Text(time, nameof(time))),
                    cancellation: TokenOf(cancel)
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_answer_source")]
    public static int Source(nint answer, int* source) =>
        Run(() =>
            Write(source, nameof(source), ResultFields.CodeOf(Find<ControlAnswer>(answer, nameof(answer)).Source))
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_answer_setpoint")]
    public static int Setpoint(nint answer, nint device, nint field, double* number) =>
        Run(() =>
            Write(
                number,
                nameof(number),
                ResultFields.Setpoint(
                    Find<ControlAnswer>(answer, nameof(answer)),
                    Text(device, nameof(device)),
                    Text(field, nameof(field))
                )
            )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_answer_array")]
    public static int AnswerArray(nint answer, nint name, nint field, double* values, nuint capacity, nuint* count) =>
        Run(() =>
            Fill(
                ResultFields
                    .Array(
                        Find<ControlAnswer>(answer, nameof(answer)).Plan,
                        Text(name, nameof(name)),
                        Text(field, nameof(field))
                    )
                    .AsSpan(),
                values,
                capacity,
                count
            )
        );

    [UnmanagedCallersOnly(EntryPoint = "mg_answer_json")]
    public static int AnswerJson(nint answer, byte* text, nuint capacity, nuint* count) =>
        Run(() =>
            Fill(
                Encoding.UTF8.GetBytes(Find<ControlAnswer>(answer, nameof(answer)).ToJson() + '\0'),
                text,
                capacity,
                count
            )
        );

    private static SolveOptions OptionsOf(nint options) =>
        options == 0 ? new() : Find<EditableOptions>(options, nameof(options)).Current;

    private static CancellationToken TokenOf(nint cancel) =>
        cancel == 0 ? default : Find<CancellationTokenSource>(cancel, nameof(cancel)).Token;
}
