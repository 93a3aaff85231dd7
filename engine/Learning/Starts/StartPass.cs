using System.Buffers;
using System.Runtime.CompilerServices;

namespace MicrogridEngine.Learning;

/// <summary>
/// One run of the start network. A device's vertices, or the steps', are a series of lines with a zero line at each
/// end. So a vertex and its neighbours in time lie side by side, and one product with overlapping lines reads all
/// three.
/// </summary>
internal readonly unsafe ref struct StartPass<T>
    where T : struct, ILanes<T>
{
    private const int Width = StartNetwork.Width;

    private readonly Dense<T> dense = new(null);
    private readonly int steps;
    private readonly Matrix series;
    private readonly Matrix message;
    private readonly Matrix heard;
    private readonly Matrix hidden;
    private readonly Matrix mean;

    private StartPass(float* memory, int steps)
    {
        this.steps = steps;
        mean = new(memory, Width);
        message = mean.From(2);
        heard = message.From(steps);
        hidden = heard.From(steps);
        series = hidden.From(steps);
    }

    private Matrix StepSeries => series.From(1);

    public static (float[] Steps, float[] Devices) Run(StartNetwork network, HorizonGraph graph)
    {
        // One line more leaves room to start on a cache line.
        int floats = checked(Width * (4 + (3 * graph.Steps) + ((graph.Devices + 1) * (graph.Steps + 1))));
        float[] memory = ArrayPool<float>.Shared.Rent(floats);
        memory.AsSpan(0, floats).Clear();
        (float[] Steps, float[] Devices) outputs;
        fixed (float* first = memory)
        {
            outputs = new StartPass<T>((float*)(((nint)first + 63) & -64), graph.Steps).Predict(network, graph);
        }

        ArrayPool<float>.Shared.Return(memory);
        GC.KeepAlive(network);
        return outputs;
    }

    [MethodImpl(Kernel.Inline)]
    private static void AddScaled(float* target, float factor, float* line)
    {
        for (int lane = 0; lane < Width; lane += T.Count)
        {
            T.Store(target + lane, T.MultiplyAdd(T.All(factor), T.Load(line + lane), T.Load(target + lane)));
        }
    }

    private Matrix SeriesOf(int device) => StepSeries.From((device + 1) * (steps + 1));

    private (float[] Steps, float[] Devices) Predict(StartNetwork network, HorizonGraph graph)
    {
        Embed(network.Step.Embed, graph.StepFeatures, StepSeries);
        for (int device = 0; device < graph.Devices; device++)
        {
            Embed(
                network.Device.Embed,
                graph.DeviceFeatures.AsSpan(device * steps * HorizonGraph.Features),
                SeriesOf(device)
            );
        }

        for (int round = 0; round < StartNetwork.Rounds; round++)
        {
            GatherDevices(graph.Weights);
            dense.OnLines(network.Step.Rounds[round].Across, steps, message, heard);
            Update(network.Step.Rounds[round], StepSeries);
            dense.OnLines(network.Device.Rounds[round].Across, steps, StepSeries, heard);
            for (int device = 0; device < graph.Devices; device++)
            {
                Update(network.Device.Rounds[round], SeriesOf(device));
            }
        }

        (float[] byStep, float[] byDevice) = (
            new float[steps * StartNetwork.StepOutputs],
            new float[graph.Devices * steps * StartNetwork.DeviceOutputs]
        );
        ReadOut(network.Step.Head, StepSeries, byStep);
        for (int device = 0; device < graph.Devices; device++)
        {
            ReadOut(
                network.Device.Head,
                SeriesOf(device),
                byDevice.AsSpan(device * steps * StartNetwork.DeviceOutputs)
            );
        }

        return (byStep, byDevice);
    }

    private void Embed(Layer layer, ReadOnlySpan<float> features, Matrix vertices)
    {
        fixed (float* first = features)
        {
            dense.OnLines(layer, steps, new(first, HorizonGraph.Features), vertices, relu: true);
        }
    }

    private void GatherDevices(ReadOnlySpan<float> weights)
    {
        new Span<float>(message.Start, steps * Width).Clear();
        for (int device = 0; device < weights.Length; device++)
        {
            for (int step = 0; step < steps; step++)
            {
                AddScaled(message[step], weights[device], SeriesOf(device)[step]);
            }
        }
    }

    /// <summary>
    /// Adds to each vertex of a series what it makes of its neighbours, of the series' mean and of what its step has
    /// heard.
    /// </summary>
    private void Update(StartNetwork.RoundLayers round, Matrix vertices)
    {
        new Span<float>(mean[0], Width).Clear();
        for (int step = 0; step < steps; step++)
        {
            AddScaled(mean[0], 1f / steps, vertices[step]);
        }

        dense.OnLines(round.Mean, 1, mean, mean.From(1));
        AddScaled(mean[1], 1, round.Along.Bias.Start);
        Kernel.Copy(heard.Start, hidden.Start, steps * Width);
        for (int step = 0; step < steps; step++)
        {
            AddScaled(hidden[step], 1, mean[1]);
        }

        dense.OnLines(round.Along, steps, vertices.From(-1), hidden, relu: true, start: hidden);
        dense.OnLines(round.Update, steps, hidden, message);
        for (int step = 0; step < steps; step++)
        {
            AddScaled(vertices[step], 1, message[step]);
        }
    }

    private void ReadOut(Layer head, Matrix vertices, Span<float> outputs)
    {
        dense.OnLines(head, steps, vertices, hidden);
        for (int step = 0; step < steps; step++)
        {
            new ReadOnlySpan<float>(hidden[step], head.Outputs).CopyTo(outputs[(step * head.Outputs)..]);
        }
    }
}
