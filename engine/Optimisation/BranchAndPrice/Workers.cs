using System.Runtime.ExceptionServices;

namespace MicrogridEngine.Optimisation;

/// <summary>Runs independent jobs on some threads.</summary>
internal sealed class Workers(int threads)
{
    private readonly ParallelOptions options = new() { MaxDegreeOfParallelism = threads };

    public int Threads => threads;

    /// <summary>A job's exception comes out as it would on one thread.</summary>
    public void Run(int jobs, Action<int> job)
    {
        try
        {
            Parallel.For(0, jobs, options, job);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
