using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;

namespace MicrogridEngine.Native;

/// <summary>
/// What every export shares: no exception crosses to C, and no handle or pointer from C is taken on trust.
/// </summary>
internal static unsafe class Boundary
{
    private const int Ok = 0,
        Failed = 1,
        BadInput = 2;

    // Handles are numbers that are never used again, so a freed one is an error and not a crash.
    private static readonly ConcurrentDictionary<nint, object> Objects = new();
    private static long lastHandle;

    // Pinned, so C can hold a pointer to it, and collected when its thread ends.
    [ThreadStatic]
    private static byte[]? lastError;

    public static byte* LastError => (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(lastError ??= Pinned(""), 0);

    public static int Run(Action call)
    {
        try
        {
            call();
            return Ok;
        }
        catch (Exception error)
        {
            lastError = Pinned(error.Message);
            return error is InputException ? BadInput : Failed;
        }
    }

    public static int Make(nint* handle, string name, Func<object> make) =>
        Run(() =>
        {
            Write(handle, name, 0);
            object made = make();
            Objects[*handle = (nint)Interlocked.Increment(ref lastHandle)] = made;
        });

    public static void Free(nint handle) => Objects.TryRemove(handle, out _);

    public static T Find<T>(nint handle, string name)
        where T : class =>
        Objects.GetValueOrDefault(handle) as T
        ?? throw new InputException($"{name}: is {(handle == 0 ? "NULL" : "freed, or a handle of another kind")}.");

    public static string Text(nint text, string name) => Marshal.PtrToStringUTF8(text) ?? throw IsNull(name);

    public static double[] Read(double* values, nuint count, string name) =>
        values is null ? throw IsNull(name)
        : count > (nuint)Array.MaxLength ? throw new InputException($"{name}: {count} entries are too many.")
        : new ReadOnlySpan<double>(values, (int)count).ToArray();

    public static void Write<T>(T* target, string name, T value)
        where T : unmanaged
    {
        *(target is null ? throw IsNull(name) : target) = value;
    }

    public static void Fill<T>(ReadOnlySpan<T> entries, T* buffer, nuint capacity, nuint* count)
        where T : unmanaged
    {
        Write(count, nameof(count), (nuint)entries.Length);
        if (buffer is not null)
        {
            entries.CopyTo(
                capacity >= *count
                    ? new Span<T>(buffer, entries.Length)
                    : throw new InputException(
                        $"capacity: {capacity} is too small; {entries.Length} entries are needed."
                    )
            );
        }
    }

    public static byte[] Pinned(string text)
    {
        byte[] bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
        Encoding.UTF8.GetBytes(text, bytes);
        return bytes;
    }

    private static InputException IsNull(string name) => new($"{name}: is NULL.");
}
