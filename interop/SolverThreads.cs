namespace MicrogridEngine.Interop;

/// <summary>
/// Threads for solves that may not stop when they are told to. A thread cannot be killed, so such a solve is abandoned
/// to end alone. While too many of those still run, no new one should start, or they would take every core.
/// </summary>
/// <param name="mostAbandoned">The number of abandoned solves at which there is no room for a new one.</param>
internal sealed class SolverThreads(int mostAbandoned)
{
    private const int PollMilliseconds = 5;

    private readonly Lock gate = new();
    private readonly List<Task> abandoned = [];

    public static Task<T> Start<T>(Func<T> solve) =>
        Task.Factory.StartNew(solve, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Waits until a solve may start, and gives false if the caller gives up first.</summary>
    public bool WaitForRoom(Func<bool> givesUp)
    {
        while (!HasRoom())
        {
            if (givesUp())
            {
                return false;
            }

            Thread.Sleep(PollMilliseconds);
        }

        return true;
    }

    /// <summary>Counts a solve that nobody waits for any more, until it ends.</summary>
    public void Abandon(Task solve)
    {
        lock (gate)
        {
            abandoned.AddRange(solve.IsCompleted ? [] : [solve]);
        }
    }

    private bool HasRoom()
    {
        lock (gate)
        {
            abandoned.RemoveAll(solve => solve.IsCompleted);
            return abandoned.Count < mostAbandoned;
        }
    }
}
