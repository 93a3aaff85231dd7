using System.Runtime.ExceptionServices;

namespace MicrogridEngine.Python;

/// <summary>Work on another thread, so that Python stays free to draw progress and to hear Ctrl-C.</summary>
public sealed class Job : IDisposable
{
    // Threads sleep here between jobs. On a busy machine a new thread, or the pool's spinning ones, would wait for
    // longer than a solve takes.
    private static readonly Queue<Job> Waiting = [];
    private static int idleThreads;

    private readonly CancellationTokenSource stop = new();
    private readonly Func<Job, Message> work;
    private Message? reply;
    private ExceptionDispatchInfo? failure;
    private bool hasEnded;
    private volatile int done,
        total;

    internal Job(Func<Job, Message> work)
    {
        this.work = work;
        lock (Waiting)
        {
            if (Waiting.Count == idleThreads)
            {
                new Thread(Serve) { IsBackground = true }.Start();
                idleThreads++;
            }

            Waiting.Enqueue(this);
            Monitor.Pulse(Waiting);
        }
    }

    public int Done
    {
        get => done;
        internal set => done = value;
    }

    public int Total
    {
        get => total;
        internal set => total = value;
    }

    /// <summary>The result of a job that solves, once it has ended.</summary>
    public SolveResult? Solved { get; internal set; }

    internal CancellationToken Cancellation => stop.Token;

    public bool Wait(int milliseconds)
    {
        lock (stop)
        {
            return hasEnded || Monitor.Wait(stop, milliseconds);
        }
    }

    public void Cancel() => stop.Cancel();

    public Message Result()
    {
        failure?.Throw();
        return reply!;
    }

    public void Dispose() => stop.Dispose();

    private static void Serve()
    {
        while (true)
        {
            RunNext();
        }
    }

    private static void RunNext()
    {
        Job? job;
        lock (Waiting)
        {
            while (!Waiting.TryDequeue(out job))
            {
                Monitor.Wait(Waiting);
            }

            idleThreads--;
        }

        try
        {
            job.reply = job.work(job);
        }
        catch (Exception error)
        {
            job.failure = ExceptionDispatchInfo.Capture(error);
        }

        lock (Waiting)
        {
            idleThreads++;
        }

        lock (job.stop)
        {
            job.hasEnded = true;
            Monitor.PulseAll(job.stop);
        }
    }
}
