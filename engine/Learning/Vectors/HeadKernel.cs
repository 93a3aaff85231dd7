using System.Runtime.CompilerServices;

namespace MicrogridEngine.Learning;

/// <summary>From a network's last embeddings to its outputs.</summary>
internal static unsafe class HeadKernel<T>
    where T : struct, ILanes<T>
{
    [MethodImpl(Kernel.Hot)]
    public static void Logits(
        Dense<T> dense,
        PackedNetwork.Head head,
        int count,
        Matrix vertices,
        Matrix hidden,
        float* logits
    )
    {
        dense.OnLines(head.Hidden, count, vertices, hidden, relu: true);
        float* weights = head.Out.ByInput.Start;
        for (int vertex = 0; vertex < count; vertex++)
        {
            T sum = default;
            for (int unit = 0; unit < hidden.Stride; unit += T.Count)
            {
                sum = T.MultiplyAdd(T.Load(hidden[vertex] + unit), T.Load(weights + unit), sum);
            }

            logits[vertex] = T.Sum(sum) + head.Bias;
        }
    }

    /// <summary>The logits must be padded to whole vectors.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Activate(float* logits, int count, GnnArchitecture architecture)
    {
        for (float* end = logits + count; logits < end; logits += T.Count)
        {
            T.Store(
                logits,
                architecture == GnnArchitecture.Mw
                    ? LaneMath<T>.Gumbel(T.Load(logits))
                    : LaneMath<T>.Sigmoid(T.Load(logits))
            );
        }
    }
}
