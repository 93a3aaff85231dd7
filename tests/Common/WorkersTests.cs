namespace MicrogridEngine.Tests.Common;

public sealed class WorkersTests
{
    [Test]
    public void Each_job_runs_once_and_no_two_at_a_time_share_a_thread_number(
        [Values(1, 3)] int threads,
        [Values(0, 2, 9)] int most
    )
    {
        int[] runs = new int[200],
            busy = new int[Math.Clamp(most, 1, threads)];
        new Workers(threads).Run(runs.Length, most, (thread, job) =>
        {
            Interlocked.Add(ref runs[job], Interlocked.Increment(ref busy[thread]));
            Thread.Yield();
            Interlocked.Decrement(ref busy[thread]);
        });
        Assert.That(runs, Is.All.EqualTo(1));
    }

    [Test]
    public void The_earliest_failure_reaches_the_caller([Values(1, 4)] int threads) =>
        Assert.That(
            () => new Workers(threads).Run(100, job => _ = job < 7 ? job : throw new InputException($"{job}")),
            Throws.TypeOf<InputException>().With.Message.EqualTo("7")
        );

    [Test]
    public void A_phase_begins_when_the_last_has_ended_in_every_lane([Values(1, 3)] int threads)
    {
        (int[] done, int early) = (new int[3], 0);
        new Workers(threads).RunInPhases(200, done.Length, (phase, lane) =>
        {
            Interlocked.Add(ref early, done.Min() < phase ? 1 : 0);
            Interlocked.Increment(ref done[lane]);
        });
        Assert.That((early, done), Is.EqualTo((0, (int[])[200, 200, 200])));
    }

    [Test]
    public void A_failure_ends_the_phases() =>
        Assert.That(
            () =>
                new Workers(2).RunInPhases(50, 2, (phase, lane) =>
                    _ = (phase, lane) == (9, 1) ? throw new InputException("9") : 0
                ),
            Throws.TypeOf<InputException>()
        );

    /// <summary>The wait has a limit only so that a failure ends.</summary>
    [Test]
    public void A_long_job_keeps_no_other_waiting([Values(0, 5, 12)] int longJob)
    {
        using var others = new CountdownEvent(39);
        bool sawAll = false;
        new Workers(2).Run(40, job =>
        {
            if (job == longJob)
            {
                sawAll = others.Wait(TimeSpan.FromMinutes(1));
            }
            else
            {
                others.Signal();
            }
        });
        Assert.That(sawAll, Is.True);
    }
}
