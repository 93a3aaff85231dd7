using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace MicrogridEngine;

/// <summary>Runs independent jobs on some threads.</summary>
internal sealed class Workers(int threads)
{
    private readonly ParallelOptions options = new() { MaxDegreeOfParallelism = threads };

    public int Threads => threads;

    /// <summary>
    /// Jobs are taken one at a time and in order, so a run of long ones is not left to one thread. A job's exception comes out as it
    /// would on one thread.
    /// </summary>
    public void Run(int jobs, Action<int> job)
    {
        try
        {
            Parallel.ForEach(Partitioner.Create(Enumerable.Range(0, jobs), EnumerablePartitionerOptions.NoBuffering), options, job);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
