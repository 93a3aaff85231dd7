namespace MicrogridEngine.Learning;

/// <summary>A CUDA or OpenCL device.</summary>
internal interface IScoringDevice
{
    string Name { get; }

    /// <summary>False for a processor behind an OpenCL driver.</summary>
    bool IsGpu { get; }

    /// <summary>Compiles the kernels, if that has not been done.</summary>
    /// <exception cref="InputException">The driver refuses them.</exception>
    void Prepare();

    /// <summary>For a network with attention.</summary>
    IGraphScorer CreateScorer(GnnWeights weights);
}

/// <summary>What the assembly of GPU kernels offers the engine.</summary>
internal interface IDeviceFinder
{
    /// <param name="kind"><see cref="AcceleratorTable.Cuda"/> or <see cref="AcceleratorTable.OpenCl"/>.</param>
    IEnumerable<IScoringDevice> Find(string kind);
}
