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

    /// <summary>
    /// Runs many short phases, each of which begins when the one before has ended in every lane. The threads spin
    /// between phases, as waking them would take longer than a phase. Each keeps to its own lane, for the sake of its
    /// cache, but also takes any lane that no other has begun, so one thread alone can finish.
    /// </summary>
    /// <param name="phases">The number of phases.</param>
    /// <param name="lanes">The number of independent jobs in each phase.</param>
    /// <param name="job">Is given the phase and the lane.</param>
    public void RunInPhases(int phases, int lanes, Action<int, int> job)
    {
        if (lanes == 1)
        {
            for (int phase = 0; phase < phases; phase++)
            {
                job(phase, 0);
            }

            return;
        }

        // By lane, the phases begun. They are spaced so that no two share a cache line.
        const int Spacing = 32;
        int[] begun = new int[(lanes + 1) * Spacing];
        int ended = 0;
        Run(lanes, own =>
        {
            for (SpinWait wait = default; Volatile.Read(ref ended) / lanes is var phase && phase < phases; )
            {
                for (int offset = 0; offset < lanes; offset++)
                {
                    int lane = (own + offset) % lanes;
                    ref int counter = ref begun[(lane + 1) * Spacing];
                    if (
                        Volatile.Read(ref counter) == phase
                        && Interlocked.CompareExchange(ref counter, phase + 1, phase) == phase
                    )
                    {
                        RunOrEndAll(phase, lane);
                        wait.Reset();
                    }
                }

                while (Volatile.Read(ref ended) / lanes == phase)
                {
                    wait.SpinOnce(sleep1Threshold: -1);
                }
            }
        });

        void RunOrEndAll(int phase, int lane)
        {
            int counted = phases * lanes;
            try
            {
                job(phase, lane);
                counted = 1;
            }
            finally
            {
                Interlocked.Add(ref ended, counted);
            }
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
