namespace MicrogridEngine.Python;

/// <summary>Work on a thread of its own, so that Python stays free to draw progress and to hear Ctrl-C.</summary>
public sealed class Job : IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Task<Message> task;
    private volatile int done, total;

    internal Job(Func<Job, Message> work) =>
        task = Task.Factory.StartNew(() => work(this), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public int Done { get => done; internal set => done = value; }

    public int Total { get => total; internal set => total = value; }

    internal CancellationToken Cancellation => stop.Token;

    public bool Wait(int milliseconds) => Task.WaitAny([task], milliseconds) == 0;

    public void Cancel() => stop.Cancel();

    public Message Result() => task.GetAwaiter().GetResult();

    public void Dispose() => stop.Dispose();
}
