using MicrogridEngine.Learning;

namespace MicrogridEngine.Research;

/// <summary>What the paper's methods need besides the settings of every search.</summary>
/// <param name="Selection">How columns are made and chosen.</param>
/// <param name="Weights">Gives the weights of the method's network. It is called only if that network runs.</param>
/// <param name="Accelerator">What the network runs on.</param>
/// <param name="Threads">The most threads that the network may use.</param>
internal sealed record PaperSettings(
    SelectionOptions Selection,
    Func<GnnWeights> Weights,
    string Accelerator,
    int Threads
);
