namespace MicrogridEngine.Tests.Optimisation;

public sealed class WorkersTests
{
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
