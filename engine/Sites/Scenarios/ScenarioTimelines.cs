namespace MicrogridEngine.Sites;

/// <summary>A case's scenarios, each laid out in time as a case of its own.</summary>
internal sealed class ScenarioTimelines(MicrogridCase site, Timestamp? start, bool inClosedLoop)
{
    private readonly double[] probabilities = ScenarioCases.Probabilities(site);
    private readonly CaseTimeline?[] timelines = new CaseTimeline?[site.Scenarios.Length];

    /// <summary>The window to solve under all scenarios, given how to cut one from a scenario's timeline.</summary>
    /// <exception cref="InputException">A scenario's value is not valid where it stands.</exception>
    public MicrogridCase Window(Func<CaseTimeline, Scenario, MicrogridCase> cut) =>
        ScenarioCases.Together(
            site.Scenarios.Select(
                (scenario, index) =>
                {
                    try
                    {
                        timelines[index] ??= new(ScenarioCases.In(site, scenario), start, inClosedLoop);
                        return new ScenarioWindow(
                            scenario.Name,
                            probabilities[index],
                            cut(timelines[index]!, scenario)
                        );
                    }
                    catch (InputException fault)
                    {
                        throw new InputException($"{fault.Message.TrimEnd('.')}, in {scenario.Path}.", fault);
                    }
                }
            )
        );

    /// <summary>
    /// Lays the scenarios over a controller's horizon from some step of the case's own timeline. Each keeps the
    /// forecasts and the states, but for the values that it names or that follow from those. A first step that is
    /// already known is the same in all.
    /// </summary>
    public Func<MicrogridCase, MicrogridCase> From(CaseTimeline own, int firstStep, bool knowsFirstStep) =>
        forecast => Over(forecast, own.Window(firstStep, forecast.HorizonSteps), firstStep, knowsFirstStep);

    private MicrogridCase Over(MicrogridCase forecast, MicrogridCase asCut, int firstStep, bool knowsFirstStep)
    {
        Dictionary<string, StepValue> own = ScenarioCases.ValuesOf(asCut);
        return Window(
            (timeline, scenario) =>
            {
                Dictionary<string, StepValue> its = ScenarioCases.ValuesOf(
                    timeline.Window(firstStep, forecast.HorizonSteps)
                );
                return ScenarioCases.MapByPath(forecast, (path, expected) =>
                    !its.TryGetValue(path, out StepValue value)
                    || (!scenario.Values.ContainsKey(path) && value == own[path])
                        ? expected
                        : Enumerable
                            .Range(0, forecast.HorizonSteps)
                            .Select(step => step == 0 && knowsFirstStep ? expected[0] : value[step])
                            .ToArray()
                );
            }
        );
    }
}
