using MicrogridEngine.Interop;

namespace MicrogridEngine.Optimisation;

/// <summary>What is plugged into the one column-generation loop and the one tree, besides the decomposition.</summary>
internal sealed record MethodParts(Func<IStabiliser> CreateStabiliser, Func<IColumnSelector> CreateSelector, Func<ILpSolver> CreateMasterLp);
