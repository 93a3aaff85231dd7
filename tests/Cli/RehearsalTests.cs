using MicrogridEngine.Cli;

namespace MicrogridEngine.Tests.Cli;

public sealed class RehearsalTests
{
    // A failure would pass unseen, and the process must not end while the rehearsal is inside HiGHS.
    [Test]
    public void The_rehearsal_is_solved_by_branch_and_price_alone()
    {
        SolveResult result = Rehearsal.Solve();

        Assert.That((result.Status, result.Method), Is.EqualTo((SolveStatus.Optimal, "steps")));
        Assert.That(result.Nodes, Is.InRange(2, 100));
    }
}
