using System.Runtime.ExceptionServices;

namespace MicrogridEngine.Common;

/// <summary>
/// The scheduler of all parallel work. It runs numbered, independent jobs on the calling thread and on helpers from
/// the thread pool. Jobs are taken one at a time and in order, so a run of long jobs is not left to one thread. If
/// jobs throw, the caller gets the exception of the earliest one, as it would on a single thread.
/// </summary>
/// <param name="threads">The most threads that work at once, counting the caller's.</param>
internal sealed class Workers(int threads)
{
    public int Threads => threads;

    /// <summary>
    /// Runs the jobs numbered from 0 to <paramref name="jobs"/> - 1, and returns when all have ended.
    /// </summary>
    public void Run(int jobs, Action<int> job) => Run(jobs, threads, (_, index) => job(index));

    /// <summary>Runs jobs that need scratch space for each thread. On one thread it allocates nothing.</summary>
    /// <param name="jobs">The number of jobs.</param>
    /// <param name="mostThreads">A further limit, for work that is too small to repay waking every thread.</param>
    /// <param name="job">Is given the number of its thread, counting from 0, and then its own number.</param>
    public void Run(int jobs, int mostThreads, Action<int, int> job)
    {
        int used = Math.Min(Math.Min(threads, mostThreads), jobs);
        if (used > 1)
        {
            RunInParallel(jobs, used, job);
            return;
        }

        for (int index = 0; index < jobs; index++)
        {
            job(0, index);
        }
    }

    // The caller waits for the jobs and not for the helpers, so a busy thread pool cannot hold it up. A helper that
    // starts late finds no job left.
    private static void RunInParallel(int jobs, int used, Action<int, int> job)
    {
        using var unfinished = new CountdownEvent(jobs);
        var failures = new ExceptionDispatchInfo?[jobs];
        int lastTaken = -1;
        bool hasFailed = false;
        for (int helper = 1; helper < used; helper++)
        {
            ThreadPool.QueueUserWorkItem(TakeJobs, helper, preferLocal: false);
        }

        TakeJobs(0);
        unfinished.Wait();
        Array.Find(failures, failure => failure is not null)?.Throw();

        void TakeJobs(int thread)
        {
            // The flag is read before a job is taken, so no job is skipped because a later one failed.
            for (
                bool skip = hasFailed;
                Interlocked.Increment(ref lastTaken) is var index && index < jobs;
                skip = hasFailed
            )
            {
                try
                {
                    if (!skip)
                    {
                        job(thread, index);
                    }
                }
                catch (Exception error)
                {
                    failures[index] = ExceptionDispatchInfo.Capture(error);
                    hasFailed = true;
                }

                unfinished.Signal();
            }
        }
    }
}
