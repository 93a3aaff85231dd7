namespace MicrogridEngine.Tests;

/// <summary>Sizes small cases, and holds each result to what every result promises.</summary>
internal static class SizingCases
{
    public static SizingOptions Quick { get; } = new() { Controller = null, CostAgainstSize = false };

    /// <summary>A day of four steps of six hours, which stands for 365 like it.</summary>
    public static MicrogridCase Day(string fields) =>
        MicrogridCase.Parse(CaseText.Requote($"{{'step_minutes': 360, 'horizon_steps': 4, {fields}}}"));

    public static SizingResult Size(string fields, SizingOptions? options = null) => Size(Day(fields), options);

    /// <summary>Sizes a case, and checks the dispatch on the sized case as it reads back from its JSON.</summary>
    public static SizingResult Size(MicrogridCase site, SizingOptions? options = null)
    {
        SizingResult result = Sizing.Run(site, options ?? Quick);
        Assert.That(result.SizedCase, Is.Not.Null, result.Message);
        Schedule schedule = result.Dispatch!.Schedule!;
        int steps = schedule.Grid.PKw.Length;
        MicrogridCase sized = MicrogridCase.Parse((result.SizedCase with { SeriesFiles = [] }).ToJson()) with
        {
            Series = site.Series,
            HorizonSteps = steps,
        };
        CheckReport report = Engine.Check(sized, schedule, options?.Start);
        Assert.That(report.Violations, Is.Empty);
        Assert.That(
            result.Hindsight!.OperatingCost,
            Is.EqualTo(report.Objective * 8760 / (steps * site.StepHours))
                .Within(1e-6 * (1 + Math.Abs(result.YearlyCost!.Value)))
        );
        return result;
    }

    public static void AssertOptimum(SizingResult result, double yearlyCost, params (string, double, double?)[] sizes)
    {
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.YearlyCost, Is.EqualTo(yearlyCost).Within(1e-4).Percent);
        Assert.That(result.Bound, Is.InRange(yearlyCost - (1e-3 * Math.Abs(yearlyCost)), result.YearlyCost));
        foreach ((string name, double kw, double? kwh) in sizes)
        {
            Assert.That(result.Sizes[name].Kw, Is.EqualTo(kw).Within(1e-3), name);
            Assert.That(result.Sizes[name].Kwh, kwh is null ? Is.Null : Is.EqualTo(kwh).Within(1e-3), name);
        }
    }
}
