using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// The Lagrangian of some scenarios at fixed duals, as a function of the commitment:
/// <c>Constant + Σ PerStart * start + Σ over steps of InStep(its statuses)</c>. It bounds their cost under
/// every commitment. Unlike a linear Benders cut, it solves each step exactly for each set of statuses.
/// </summary>
internal sealed class ScenarioCut
{
    private readonly (Recourse Scenario, double[] Duals)[] members;

    public ScenarioCut((Recourse Scenario, double[] Duals)[] members, int sharedVariables, int steps)
    {
        (this.members, PerStart, Centres) = (members, new double[sharedVariables], new double[steps]);
        Constant = members.Sum(member => member.Scenario.PriceLinks(member.Duals, PerStart));
        Unit = members.Sum(member => Math.Max(10, member.Duals.Append(0).Max(Math.Abs)));
    }

    public double Constant { get; }

    /// <summary>By shared variable. It is 0 for a status.</summary>
    public double[] PerStart { get; }

    /// <summary>By step, a usual value of <see cref="InStep"/>. Its row holds only differences from that.</summary>
    public double[] Centres { get; }

    /// <summary>The money that one unit of its row stands for.</summary>
    public double Unit { get; }

    /// <summary>
    /// The bundle of scenarios whose cost it bounds, or null if it only shows where one has no dispatch.
    /// </summary>
    public int? Bundle { get; init; }

    public double HighestCost => members.Sum(member => member.Scenario.HighestCost);

    /// <summary>
    /// The least that a step adds, with its statuses within some domains. It is infinite if none will do.
    /// </summary>
    public double InStep(int step, int[] statuses, Domain[] allowed, Deadline deadline)
    {
        double sum = 0;
        for (int member = 0; member < members.Length && double.IsFinite(sum); member++)
        {
            sum += members[member].Scenario.PriceStep(step, members[member].Duals, statuses, allowed, deadline);
        }

        return sum;
    }
}
