using System.Runtime.CompilerServices;
using MicrogridEngine.Common;
using static MicrogridEngine.Learning.Kernel;

namespace MicrogridEngine.Learning;

/// <summary>
/// Algorithm 1 on vectors, for the four networks that predict duals. In the first round a column sees only what all M
/// graphs share, so it is updated once, and each graph merges the sums of its groups. Later rounds are each graph's
/// own.
/// </summary>
internal sealed unsafe class VectorScorer<T> : IGraphScorer
    where T : struct, ILanes<T>
{
    private const int LeastTilesInChunk = 4,
        MostChunksInGroup = 64;

    /// <summary>
    /// About 50 microseconds of work, in the units of <see cref="Threads"/>: less is done before a helper wakes.
    /// </summary>
    private const long WorkForThread = 60_000;

    private readonly PackedNetwork _network;
    private readonly Dense<T> _dense;
    private readonly TileEmbedder<T> _embedder;
    private readonly HubRound<T> _firstRound;
    private readonly Workers _workers;
    private readonly List<Scratch> _scratchByThread = [];
    private readonly Action<int, int> _runChunk,
        _runGraph;
    private readonly AlignedBuffer _hubBuffer = new(),
        _tileBuffer = new(),
        _outputBuffer = new();
    private readonly List<Chunk> _chunks = [];
    private readonly List<HubSums<T>> _chunkSums = [];
    private GraphBatch _batch = new();
    private int _tileCount;
    private Matrix _keptTiles,
        _outputs;

    public VectorScorer(GnnWeights weights, int threads, IMatrixProduct? product)
    {
        _network = PackedNetwork.Of(weights);
        _dense = new(product);
        _embedder = new(_network.Layout, _dense);
        _firstRound = new(_network, _dense);
        _workers = new(threads);
        (_runChunk, _runGraph) = (RunChunk, RunGraph);
    }

    private int Width => _network.Layout.Width;

    private bool HasLaterRounds => _network.Rounds.Length > 1;

    public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives)
    {
        int rows = batch.RowCount,
            graphs = batch.Subsets.Length;
        _batch = batch;
        Matrix hubs = _hubBuffer.Reserve(rows + 1, _network.Stride);
        _embedder.ToLines(_network.HubEmbeddings[0], batch.RowFeatures, rows, hubs);
        _embedder.ToLines(_network.HubEmbeddings[1], batch.ObjectiveFeatures, 1, hubs.From(rows));
        _firstRound.Prepare(0, rows, hubs);

        CutIntoChunks();
        _keptTiles = _tileBuffer.Reserve(HasLaterRounds ? _tileCount * Width : 0, Tile);
        RunJobs(_chunks.Count, Threads(batch.ColumnCount, 0), _runChunk);
        for (int chunk = 1, leader = 0; chunk < _chunks.Count; chunk++)
        {
            if (_chunks[chunk].LeadsGroup)
            {
                leader = chunk;
            }
            else
            {
                _chunkSums[leader].Merge(_chunkSums[chunk]);
            }
        }

        _outputs = _outputBuffer.Reserve(graphs, Padded(rows + 1));
        RunJobs(graphs, Threads((long)graphs * batch.ColumnCount * (_network.Rounds.Length - 1), graphs), _runGraph);
        for (int graph = 0; graph < graphs; graph++)
        {
            new Span<float>(_outputs[graph], rows).CopyTo(duals[(graph * rows)..]);
            objectives[graph] = _outputs[graph][rows];
        }

        GC.KeepAlive(this);
    }

    public void Dispose() { }

    private void RunJobs(int jobs, int threads, Action<int, int> job)
    {
        while (_scratchByThread.Count < Math.Clamp(threads, 1, _workers.Threads))
        {
            _scratchByThread.Add(new(_network, _dense));
        }

        _workers.Run(jobs, threads, job);
    }

    /// <summary>
    /// How many threads the work repays. A column costs about as much as 80 of its pairs with a hub, and a hub's update
    /// about 50.
    /// </summary>
    private int Threads(long columns, long graphs) =>
        (int)
            Math.Min(
                ((columns * (_batch.RowCount + 80L)) + (graphs * _batch.RowCount * 50)) / WorkForThread,
                int.MaxValue
            );

    /// <summary>The cuts depend on the batch alone, so the sums round the same way on any number of threads.</summary>
    private void CutIntoChunks()
    {
        _chunks.Clear();
        _tileCount = 0;
        for (int group = 0; group < _batch.GroupCount; group++)
        {
            int start = _batch.GroupStart[group],
                end = _batch.GroupStart[group + 1];
            int length = Math.Max(LeastTilesInChunk * Tile, Padded((end - start) / MostChunksInGroup));
            for (int first = start; first < end; first += length)
            {
                _chunks.Add(new(group, first, Math.Min(first + length, end), _tileCount, LeadsGroup: first == start));
                _tileCount += Padded(_chunks[^1].End - first) / Tile;
            }
        }

        while (_chunkSums.Count < _chunks.Count)
        {
            _chunkSums.Add(new());
        }
    }

    [MethodImpl(Hot)]
    private void RunChunk(int thread, int index)
    {
        Scratch scratch = _scratchByThread[thread];
        Chunk chunk = _chunks[index];
        Matrix before = scratch.Before.Reserve(Width, Tile),
            after = scratch.After.Reserve(Width, Tile);
        _chunkSums[index].Clear(_batch.RowCount + 1, _network.SumStride);
        for (int first = chunk.First, tile = chunk.FirstTile; first < chunk.End; first += Tile, tile++)
        {
            int count = Math.Min(Tile, chunk.End - first);
            scratch.Embedder.ToTile(_network.ColumnEmbedding, _batch.ColumnFeatures, first, count, before);
            scratch.Columns.Run(
                _batch,
                first,
                count,
                _firstRound,
                before,
                HasLaterRounds ? _keptTiles.From(tile * Width) : after,
                _chunkSums[index]
            );
        }
    }

    [MethodImpl(Hot)]
    private void RunGraph(int thread, int graph)
    {
        Scratch scratch = _scratchByThread[thread];
        int rows = _batch.RowCount;
        ulong subset = _batch.Subsets[graph];
        Matrix hubs = scratch.Hubs.Reserve(rows + 1, _network.Stride),
            hidden = scratch.Hidden.Reserve(rows + 1, _network.Stride);
        scratch.Sums.Clear(rows + 1, _network.SumStride);
        for (int chunk = 0; chunk < _chunks.Count; chunk++)
        {
            if (_chunks[chunk].LeadsGroup && _chunks[chunk].IsIn(subset))
            {
                scratch.Sums.Merge(_chunkSums[chunk]);
            }
        }

        _firstRound.Update(scratch.Sums.ToMessages(_network.IsDfi), hidden, hubs);
        for (int round = 1; round < _network.Rounds.Length; round++)
        {
            scratch.Round.Prepare(round, rows, hubs);
            RunLaterColumns(scratch, subset, round);
            scratch.Round.Update(scratch.Sums.ToMessages(_network.IsDfi), hidden, hubs);
        }

        HeadKernel<T>.Logits(_dense, _network.Heads[0], rows, hubs, hidden, _outputs[graph]);
        HeadKernel<T>.Logits(_dense, _network.Heads[1], 1, hubs.From(rows), hidden, _outputs[graph] + rows);
        HeadKernel<T>.Activate(_outputs[graph], rows + 1, _network.Layout.Architecture);
    }

    private void RunLaterColumns(Scratch scratch, ulong subset, int round)
    {
        Matrix own = scratch.Tiles.Reserve(_tileCount * Width, Tile),
            before = scratch.Before.Reserve(Width, Tile);
        scratch.Sums.Clear(_batch.RowCount + 1, _network.SumStride);
        foreach (Chunk chunk in _chunks)
        {
            for (
                int first = chunk.First, tile = chunk.FirstTile;
                chunk.IsIn(subset) && first < chunk.End;
                first += Tile, tile++
            )
            {
                Copy((round == 1 ? _keptTiles : own)[tile * Width], before.Start, Width * Tile);
                scratch.Columns.Run(
                    _batch,
                    first,
                    Math.Min(Tile, chunk.End - first),
                    scratch.Round,
                    before,
                    own.From(tile * Width),
                    scratch.Sums
                );
            }
        }
    }

    /// <summary>
    /// The columns of one job, all of one group. The sums of the chunk that leads a group become those of the group.
    /// </summary>
    private readonly record struct Chunk(int Group, int First, int End, int FirstTile, bool LeadsGroup)
    {
        public bool IsIn(ulong subset) => Group == 0 || ((subset >> (Group - 1)) & 1) != 0;
    }

    private sealed class Scratch(PackedNetwork network, Dense<T> dense)
    {
        public readonly TileEmbedder<T> Embedder = new(network.Layout, dense);
        public readonly ColumnRound<T> Columns = new(network, dense);
        public readonly HubRound<T> Round = new(network, dense);
        public readonly HubSums<T> Sums = new();
        public readonly AlignedBuffer Before = new(),
            After = new(),
            Tiles = new(),
            Hubs = new(),
            Hidden = new();
    }
}
