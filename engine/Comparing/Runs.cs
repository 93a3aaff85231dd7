namespace MicrogridEngine;

/// <summary>A method under the name that the tables give it. Options with delegates of your own are a method of your own.</summary>
/// <param name="Name">Its name in the tables.</param>
/// <param name="Options">How it solves. Its gap is used only in closed loop, and its start not at all.</param>
public sealed record ComparedMethod(string Name, SolveOptions Options);

/// <summary>One method's work at the root of one horizon, from a cold start.</summary>
/// <param name="Case">The case's name.</param>
/// <param name="Start">When the horizon begins, if the case has a start.</param>
/// <param name="Method">The method's name.</param>
/// <param name="Iterations">The number of master solves.</param>
/// <param name="PricingRounds">The number of times that the blocks were priced.</param>
/// <param name="Seconds">The wall time.</param>
/// <param name="Bound">The lower bound proved, or null.</param>
/// <param name="TimedOut">Whether the time limit ended it, so that its work is understated.</param>
/// <param name="Infeasible">Whether it proved that the horizon has no schedule.</param>
/// <param name="MasterValues">The master's value after each iteration, for the methods that record it.</param>
public sealed record RootRun(
    string Case, Timestamp? Start, string Method, int Iterations, int PricingRounds, double Seconds, double? Bound, bool TimedOut, bool Infeasible, double[] MasterValues);

/// <summary>One method's run in closed loop. Its figures are those of <see cref="SimulationSummary"/>.</summary>
/// <param name="Case">The case's name.</param>
/// <param name="Start">When the run begins, if the case has a start.</param>
/// <param name="Method">The method's name.</param>
/// <param name="Steps">The number of steps run.</param>
/// <param name="GenerationCost">The generators' energy and hourly costs.</param>
/// <param name="TotalCost">All that was paid, penalties included.</param>
/// <param name="StoredChangeKwh">How much fuller the stores ended.</param>
/// <param name="Seconds">The wall time of all the steps.</param>
/// <param name="WorstGap">The largest gap of any plan, or null.</param>
/// <param name="DeadlineMisses">The steps that had no new plan in time.</param>
/// <param name="Emergencies">The steps that could not keep to their plan.</param>
public sealed record LoopRun(
    string Case, Timestamp? Start, string Method, int Steps, double GenerationCost, double TotalCost, double StoredChangeKwh, double Seconds, double? WorstGap, int DeadlineMisses, int Emergencies);
