using MicrogridEngine.Interop;

namespace MicrogridEngine.Methods;

/// <summary>What is plugged into the one column-generation loop and the one tree, besides the decomposition.</summary>
/// <param name="CreateStabiliser">Makes the stabiliser.</param>
/// <param name="ColumnsPerBlock">
/// How many of each block's improving columns join in a round, the best first, unless a selector has added some.
/// </param>
/// <param name="CreateMasterLp">Makes the master's solver.</param>
internal sealed record MethodParts(
    Func<IStabiliser> CreateStabiliser,
    int ColumnsPerBlock,
    Func<ILpSolver> CreateMasterLp
)
{
    public IColumnSelector? Selector { get; init; }
}
