using System.Runtime.CompilerServices;

namespace MicrogridEngine.Learning;

/// <summary>
/// The matrix product behind every dense layer and every sum over neighbours, with the bias and the ReLU fused in.
/// </summary>
/// <param name="product">Does the multiplying in place of the built-in kernel.</param>
internal readonly unsafe struct Dense<T>(IMatrixProduct? product)
    where T : struct, ILanes<T>
{
    /// <summary>AVX-512 has the registers to hold 8 lines of two vectors. The others hold 4.</summary>
    private static bool IsTall
    {
        [MethodImpl(Kernel.Inline)]
        get => T.Count == 16;
    }

    /// <summary>
    /// Applies a layer to a tile. The layer's bias is added, or else <paramref name="start"/>, which may be the output.
    /// </summary>
    public void OnTile(Layer layer, Matrix input, Matrix output, bool relu = false, Matrix? start = null) =>
        Multiply(
            layer.Outputs,
            Kernel.Tile,
            layer.Inputs,
            layer.ByOutput,
            input,
            start ?? layer.TileBias,
            output,
            relu
        );

    /// <summary>Applies a layer to a matrix with a line for each vertex.</summary>
    public void OnLines(Layer layer, int lines, Matrix input, Matrix output, bool relu = false, Matrix? start = null) =>
        Multiply(lines, layer.ByInput.Stride, layer.Inputs, input, layer.ByInput, start ?? layer.Bias, output, relu);

    /// <summary>
    /// C = start + A B, where A is m by k, B is k by n, and n is a multiple of <see cref="Kernel.Tile"/>.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public void Multiply(int m, int n, int k, Matrix a, Matrix b, Matrix start, Matrix c, bool relu = false)
    {
        float floor = relu ? 0 : float.NegativeInfinity;
        if (product is not null && m > 0 && k > 0)
        {
            for (int line = 0; line < m && start.Start != c.Start; line++)
            {
                Raise(start[line], c[line], n, float.NegativeInfinity);
            }

            product.MultiplyAdd(m, n, k, a.Start, a.Stride, b.Start, b.Stride, c.Start, c.Stride);
            for (int line = 0; line < m && relu; line++)
            {
                Raise(c[line], c[line], n, floor);
            }

            return;
        }

        int height = IsTall ? 8 : 4,
            whole = m - (m % height);
        for (int lane = 0; lane < n; lane += 2 * T.Count)
        {
            for (int line = 0; line < whole; line += height)
            {
                Block(
                    k,
                    a[line],
                    a.Stride,
                    b.Start + lane,
                    b.Stride,
                    start[line] + lane,
                    start.Stride,
                    c[line] + lane,
                    c.Stride,
                    floor
                );
            }

            for (int line = whole; line < m; line++)
            {
                Line(k, a[line], b.Start + lane, b.Stride, start[line] + lane, c[line] + lane, floor);
            }
        }
    }

    /// <summary>A block of C stays in registers while a line of B at a time passes by.</summary>
    [MethodImpl(Kernel.Hot | MethodImplOptions.NoInlining)]
    private static void Block(
        int k,
        float* a,
        nint strideA,
        float* b,
        nint strideB,
        float* start,
        nint strideStart,
        float* c,
        nint strideC,
        float floor
    )
    {
        Pair c0 = new(start),
            c1 = new(start += strideStart),
            c2 = new(start += strideStart),
            c3 = new(start += strideStart);
        Pair c4 = default,
            c5 = default,
            c6 = default,
            c7 = default;
        if (IsTall)
        {
            c4 = new(start += strideStart);
            c5 = new(start += strideStart);
            c6 = new(start += strideStart);
            c7 = new(start + strideStart);
        }

        float* a1 = a + strideA,
            a2 = a1 + strideA,
            a3 = a2 + strideA;
        for (nint upper = 0, lower = 4 * strideA, end = k; upper < end; upper++, lower++, b += strideB)
        {
            Pair line = new(b);
            c0 = c0.Plus(a[upper], line);
            c1 = c1.Plus(a1[upper], line);
            c2 = c2.Plus(a2[upper], line);
            c3 = c3.Plus(a3[upper], line);
            if (IsTall)
            {
                c4 = c4.Plus(a[lower], line);
                c5 = c5.Plus(a1[lower], line);
                c6 = c6.Plus(a2[lower], line);
                c7 = c7.Plus(a3[lower], line);
            }
        }

        T least = T.All(floor);
        c0.Store(c, least);
        c1.Store(c += strideC, least);
        c2.Store(c += strideC, least);
        c3.Store(c += strideC, least);
        if (IsTall)
        {
            c4.Store(c += strideC, least);
            c5.Store(c += strideC, least);
            c6.Store(c += strideC, least);
            c7.Store(c + strideC, least);
        }
    }

    [MethodImpl(Kernel.Hot | MethodImplOptions.NoInlining)]
    private static void Line(int k, float* a, float* b, nint strideB, float* start, float* c, float floor)
    {
        Pair sum = new(start);
        for (nint step = 0; step < k; step++, b += strideB)
        {
            sum = sum.Plus(a[step], new(b));
        }

        sum.Store(c, T.All(floor));
    }

    [MethodImpl(Kernel.Inline)]
    private static void Raise(float* from, float* to, int count, float floor)
    {
        for (int lane = 0; lane < count; lane += T.Count)
        {
            T.Store(to + lane, T.Max(T.All(floor), T.Load(from + lane)));
        }
    }

    [method: MethodImpl(Kernel.Inline)]
    private readonly struct Pair(T left, T right)
    {
        private readonly T _left = left,
            _right = right;

        [MethodImpl(Kernel.Inline)]
        public Pair(float* source)
            : this(T.Load(source), T.Load(source + T.Count)) { }

        [MethodImpl(Kernel.Inline)]
        public Pair Plus(float factor, Pair line)
        {
            T all = T.All(factor);
            return new(T.MultiplyAdd(all, line._left, _left), T.MultiplyAdd(all, line._right, _right));
        }

        [MethodImpl(Kernel.Inline)]
        public void Store(float* target, T least)
        {
            T.Store(target, T.Max(least, _left));
            T.Store(target + T.Count, T.Max(least, _right));
        }
    }
}
