using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MicrogridEngine.Cli.Benching;

/// <summary>
/// Measures one core, in GFLOP/s. Each figure is the best of many short trials, so other work on the machine hardly
/// moves it.
/// </summary>
internal static unsafe class KernelProbe
{
    private const int Steps = 20_000,
        Chains = 12;

    /// <summary>Multiply-adds on registers alone, in enough independent chains to fill the processor.</summary>
    public static double FmaPeak(VectorPath path, double seconds = 0.05) =>
        path switch
        {
            VectorPath.Avx512 => Peak<Lanes512>(seconds),
            VectorPath.Avx2 => Peak<Lanes256>(seconds),
            _ => Peak<Lanes128>(seconds),
        };

    /// <summary>
    /// Every matrix product that scoring the batch needs, with its true shape, run back to back on data in the cache.
    /// </summary>
    public static double DenseRate(
        VectorPath path,
        GnnWeights weights,
        GraphBatch batch,
        IMatrixProduct? product = null,
        double seconds = 0.05
    )
    {
        Recorder recorder = new();
        using IGraphScorer scorer = CpuScorer.Create(weights, 1, recorder, path);
        scorer.Score(batch, new float[batch.Subsets.Length * batch.RowCount], new float[batch.Subsets.Length]);
        return path switch
        {
            VectorPath.Avx512 => Replay<Lanes512>(recorder.Shapes, new(product), seconds),
            VectorPath.Avx2 => Replay<Lanes256>(recorder.Shapes, new(product), seconds),
            _ => Replay<Lanes128>(recorder.Shapes, new(product), seconds),
        };
    }

    private static double Peak<T>(double seconds)
        where T : struct, ILanes<T> => Rate(2.0 * Steps * Chains * T.Count, seconds, () => Spin<T>(0.5f, 0.25f));

    private static double Replay<T>(List<(int M, int N, int K)> shapes, Dense<T> dense, double seconds)
        where T : struct, ILanes<T>
    {
        AlignedBuffer buffer = new();
        Matrix room = buffer.Reserve(
            3,
            Kernel.Padded(shapes.Max(shape => Math.Max(shape.M, shape.K) * Math.Max(shape.N, shape.K)))
        );
        double rate = Rate(shapes.Sum(shape => 2.0 * shape.M * shape.N * shape.K), seconds, () =>
        {
            foreach ((int m, int n, int k) in shapes)
            {
                dense.Multiply(m, n, k, new(room[0], k), new(room[1], n), new(room[2], n), new(room[2], n), relu: true);
            }
        });
        GC.KeepAlive(buffer);
        return rate;
    }

    private static double Rate(double operations, double seconds, Action trial)
    {
        long least = long.MaxValue,
            began = Stopwatch.GetTimestamp();
        for (int trials = 0; trials < 3 || Stopwatch.GetElapsedTime(began).TotalSeconds < seconds; trials++)
        {
            long start = Stopwatch.GetTimestamp();
            trial();
            least = Math.Min(least, Stopwatch.GetTimestamp() - start);
        }

        return operations * Stopwatch.Frequency / Math.Max(least, 1) / 1e9;
    }

    [MethodImpl(Kernel.Hot | MethodImplOptions.NoInlining)]
    private static float Spin<T>(float factor, float term)
        where T : struct, ILanes<T>
    {
        // Each chain starts elsewhere, or the compiler could keep just one.
        T x = T.All(factor),
            y = T.All(term),
            a = y,
            b = a + y,
            c = b + y,
            d = c + y,
            e = d + y,
            f = e + y,
            g = f + y,
            h = g + y,
            i = h + y,
            j = i + y,
            k = j + y,
            l = k + y;
        for (int step = 0; step < Steps; step++)
        {
            a = T.MultiplyAdd(a, x, y);
            b = T.MultiplyAdd(b, x, y);
            c = T.MultiplyAdd(c, x, y);
            d = T.MultiplyAdd(d, x, y);
            e = T.MultiplyAdd(e, x, y);
            f = T.MultiplyAdd(f, x, y);
            g = T.MultiplyAdd(g, x, y);
            h = T.MultiplyAdd(h, x, y);
            i = T.MultiplyAdd(i, x, y);
            j = T.MultiplyAdd(j, x, y);
            k = T.MultiplyAdd(k, x, y);
            l = T.MultiplyAdd(l, x, y);
        }

        return T.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }

    /// <summary>Notes each product's shape and does not work it out: no later shape depends on a value.</summary>
    private sealed class Recorder : IMatrixProduct
    {
        public List<(int M, int N, int K)> Shapes { get; } = [];

        public void MultiplyAdd(
            int m,
            int n,
            int k,
            float* a,
            int strideA,
            float* b,
            int strideB,
            float* c,
            int strideC
        ) => Shapes.Add((m, n, k));
    }
}
