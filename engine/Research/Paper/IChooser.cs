using MicrogridEngine.Methods;

namespace MicrogridEngine.Research;

/// <summary>Picks among an iteration's candidates. One serves one solve.</summary>
internal interface IChooser : IDisposable
{
    IEnumerable<Pick> Choose(Iteration iteration);

    void IDisposable.Dispose() => GC.SuppressFinalize(this);
}

/// <summary>Picks the aggregated columns that a function names.</summary>
internal sealed class SubsetChooser(Func<Iteration, ulong> subset) : IChooser
{
    public IEnumerable<Pick> Choose(Iteration iteration) => iteration.Candidates.PartsOf(subset(iteration));
}
