using System.Runtime.ExceptionServices;

namespace MicrogridEngine;

/// <summary>Shares numbered jobs between the calling thread and the pool. Unlike <see cref="Parallel"/> it allocates nothing, and never waits for a helper to start.</summary>
/// <param name="size">The most threads, with the caller's.</param>
/// <param name="makeScratch">Makes what one thread works in.</param>
internal sealed class Crew<TScratch>(int size, Func<TScratch> makeScratch)
{
    private readonly List<Member> _members = [];
    private Action<TScratch, int>? _job;
    private int _jobs, _unclaimed, _unfinished;
    private ExceptionDispatchInfo? _failure;

    public void Run(int jobs, int threads, Action<TScratch, int> job)
    {
        threads = Math.Max(1, Math.Min(Math.Min(threads, size), jobs));
        while (_members.Count < threads)
        {
            _members.Add(new(this, makeScratch()));
        }

        (_job, _jobs, _unfinished, _failure) = (job, jobs, jobs, null);
        Interlocked.Exchange(ref _unclaimed, jobs);
        for (int helper = 1; helper < threads; helper++)
        {
            _members[helper].Call();
        }

        _members[0].Execute();
        for (SpinWait wait = default; Volatile.Read(ref _unfinished) > 0;)
        {
            wait.SpinOnce(sleep1Threshold: -1);
        }

        _failure?.Throw();
    }

    private sealed class Member(Crew<TScratch> crew, TScratch scratch) : IThreadPoolWorkItem
    {
        private bool _isCalled;

        /// <summary>A helper that is still queued from an earlier run joins this one instead.</summary>
        public void Call()
        {
            if (!Interlocked.Exchange(ref _isCalled, true))
            {
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }
        }

        public void Execute()
        {
            for (int left; (left = Interlocked.Decrement(ref crew._unclaimed)) >= 0; Interlocked.Decrement(ref crew._unfinished))
            {
                try
                {
                    crew._job!(scratch, crew._jobs - 1 - left);
                }
                catch (Exception error)
                {
                    crew._failure = ExceptionDispatchInfo.Capture(error);
                }
            }

            Volatile.Write(ref _isCalled, false);
        }
    }
}
