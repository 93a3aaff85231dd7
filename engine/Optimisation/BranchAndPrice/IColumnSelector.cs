namespace MicrogridEngine.Optimisation;

/// <summary>Decides which improving columns of a block join the master.</summary>
internal interface IColumnSelector
{
    /// <summary>Given candidates in order of reduced cost, moves its picks to the front and returns how many there are. The first is added whatever it says.</summary>
    int Select(int block, Span<Candidate> candidates);
}

/// <summary>Takes the candidates with the lowest reduced costs.</summary>
internal sealed class CheapestColumns(int perBlock) : IColumnSelector
{
    public int Select(int block, Span<Candidate> candidates) => Math.Min(perBlock, candidates.Length);
}
