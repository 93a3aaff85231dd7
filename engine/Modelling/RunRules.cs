namespace MicrogridEngine.Modelling;

/// <summary>A unit's status before the horizon, and the fewest steps for which it stays on and off.</summary>
internal readonly record struct RunRules(bool WasOn, int UpSteps, int DownSteps);

/// <summary>
/// A device whose starts and minimum times are written as a generator's are, and under the same roles.
/// </summary>
internal interface IStarted
{
    RunRules RunsIn(MicrogridCase window);
}
