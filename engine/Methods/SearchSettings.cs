using MicrogridEngine.Interop;
using MicrogridEngine.Learning;

namespace MicrogridEngine.Methods;

/// <summary>What every method needs to know about how to search. The public options are turned into these.</summary>
/// <param name="Gap">The relative gap to prove.</param>
/// <param name="Threads">The most threads to use. No result depends on it.</param>
/// <param name="RootOnly">Whether to stop at the root's bound, with no schedule.</param>
/// <param name="Seed">The seed of any random choices.</param>
/// <param name="Solver">The library that solves whole MILPs.</param>
/// <param name="Learned">Whether the root starts from predicted duals.</param>
/// <param name="LoadNetwork">Gives the network that predicts those duals. It is called only if they are wanted.</param>
internal sealed record SearchSettings(
    double Gap,
    int Threads,
    bool RootOnly,
    int Seed,
    ISolverLibrary Solver,
    bool Learned,
    Func<StartNetwork> LoadNetwork
);
