using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MicrogridEngine.Learning;

/// <summary>A vector of floats. The kernels are written once against this, and compiled for each width.</summary>
internal unsafe interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T All(float value);

    static abstract T Load(float* source);

    static abstract void Store(float* target, T value);

    /// <summary>a b + c, in one instruction where the processor has it.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Max(T a, T b);

    static abstract T IfLess(T a, T b, T then, T otherwise);

    /// <summary>Moves each lane's lowest bits into its exponent.</summary>
    static abstract T ToExponent(T value);

    static abstract float Sum(T value);

    static abstract float Largest(T value);
}

/// <summary>Runs on any processor: NEON, SSE, or plain code.</summary>
[method: MethodImpl(Kernel.Inline)]
internal readonly unsafe struct Lanes128(Vector128<float> v) : ILanes<Lanes128>
{
    private readonly Vector128<float> _v = v;

    public static int Count => Vector128<float>.Count;

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a._v + b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a._v - b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a._v * b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a._v / b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 All(float value) => new(Vector128.Create(value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(Kernel.Inline)]
    public static void Store(float* target, Lanes128 value) => value._v.Store(target);

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Vector128.MultiplyAddEstimate(a._v, b._v, c._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a._v, b._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 IfLess(Lanes128 a, Lanes128 b, Lanes128 then, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes128 ToExponent(Lanes128 value) => new((value._v.AsInt32() << 23).AsSingle());

    [MethodImpl(Kernel.Inline)]
    public static float Sum(Lanes128 value) => Vector128.Sum(value._v);

    [MethodImpl(Kernel.Inline)]
    public static float Largest(Lanes128 value)
    {
        Vector128<float> pairs = Vector128.MaxNative(
            value._v,
            Vector128.Shuffle(value._v, Vector128.Create(2, 3, 0, 1))
        );
        return float.MaxNative(pairs[0], pairs[1]);
    }
}

/// <summary>AVX2 with FMA.</summary>
[method: MethodImpl(Kernel.Inline)]
internal readonly unsafe struct Lanes256(Vector256<float> v) : ILanes<Lanes256>
{
    private readonly Vector256<float> _v = v;

    public static int Count => Vector256<float>.Count;

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a._v + b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a._v - b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a._v * b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a._v / b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 All(float value) => new(Vector256.Create(value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(Kernel.Inline)]
    public static void Store(float* target, Lanes256 value) => value._v.Store(target);

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Vector256.MultiplyAddEstimate(a._v, b._v, c._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a._v, b._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 IfLess(Lanes256 a, Lanes256 b, Lanes256 then, Lanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes256 ToExponent(Lanes256 value) => new((value._v.AsInt32() << 23).AsSingle());

    [MethodImpl(Kernel.Inline)]
    public static float Sum(Lanes256 value) => Lanes128.Sum(new(value._v.GetLower() + value._v.GetUpper()));

    [MethodImpl(Kernel.Inline)]
    public static float Largest(Lanes256 value) =>
        Lanes128.Largest(new(Vector128.MaxNative(value._v.GetLower(), value._v.GetUpper())));
}

/// <summary>AVX-512.</summary>
[method: MethodImpl(Kernel.Inline)]
internal readonly unsafe struct Lanes512(Vector512<float> v) : ILanes<Lanes512>
{
    private readonly Vector512<float> _v = v;

    public static int Count => Vector512<float>.Count;

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a._v + b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a._v - b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a._v * b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a._v / b._v);

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 All(float value) => new(Vector512.Create(value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(Kernel.Inline)]
    public static void Store(float* target, Lanes512 value) => value._v.Store(target);

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) =>
        new(Vector512.MultiplyAddEstimate(a._v, b._v, c._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a._v, b._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 IfLess(Lanes512 a, Lanes512 b, Lanes512 then, Lanes512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a._v, b._v), then._v, otherwise._v));

    [MethodImpl(Kernel.Inline)]
    public static Lanes512 ToExponent(Lanes512 value) => new((value._v.AsInt32() << 23).AsSingle());

    [MethodImpl(Kernel.Inline)]
    public static float Sum(Lanes512 value) => Lanes256.Sum(new(value._v.GetLower() + value._v.GetUpper()));

    [MethodImpl(Kernel.Inline)]
    public static float Largest(Lanes512 value) =>
        Lanes256.Largest(new(Vector256.MaxNative(value._v.GetLower(), value._v.GetUpper())));
}
