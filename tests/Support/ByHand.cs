using System.Globalization;
using System.Text.RegularExpressions;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests;

/// <summary>Cases whose answer is worked out by hand, and is the same at any step that divides an hour.</summary>
internal static partial class ByHand
{
    /// <summary>
    /// A case from its fields in single quotes. <c>&lt;1, 2&gt;</c> is a value with an entry per hour.
    /// </summary>
    public static MicrogridCase Site(int minutes, int hours, string fields)
    {
        fields = Hourly()
            .Replace(fields, list =>
                $"[{string.Join(',', list.Groups[1].Value.Split(',').SelectMany(entry => Enumerable.Repeat(entry, 60 / minutes)))}]"
            );
        return MicrogridCase.Parse(
            CaseText.Requote(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{{'step_minutes': {minutes}, 'horizon_steps': {hours * 60 / minutes}, {fields}}}"
                )
            )
        );
    }

    /// <summary>Requires every method to prove this cost, and returns the last one's result.</summary>
    public static SolveResult Costs(MicrogridCase site, double expected)
    {
        SolveResult[] results = Array.ConvertAll(["milp", "devices", "steps"], method =>
            Engine.Solve(site, ClosedLoop.Exact with { Method = method })
        );
        foreach (SolveResult result in results)
        {
            Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal), result.Method);
            Assert.That(new[] { result.Objective, result.Bound }, Is.All.EqualTo(expected).Within(1e-4), result.Method);
        }

        return results[^1];
    }

    /// <summary>The same, with <c>auto</c> and the paper's traditional method too.</summary>
    public static SolveResult CostsInEveryMethod(MicrogridCase site, double expected)
    {
        foreach (string method in (string[])["auto", "trad"])
        {
            SolveResult result = Engine.Solve(site, ClosedLoop.Exact with { Method = method });
            Assert.That(result.Objective, Is.EqualTo(expected).Within(1e-4), method);
        }

        return Costs(site, expected);
    }

    /// <summary>Simulates the whole horizon, with plans that look this many hours ahead.</summary>
    public static ClosedLoop Simulate(
        MicrogridCase site,
        string controller = "mpc",
        string forecast = "perfect",
        int hours = 1
    ) =>
        ClosedLoop.Run(
            site with
            {
                HorizonSteps = (int)(60 * hours / site.StepMinutes),
            },
            new()
            {
                Steps = site.HorizonSteps,
                Controller = controller,
                Forecast = forecast,
                Solve = ClosedLoop.Exact,
            }
        );

    [GeneratedRegex("<(.*?)>")]
    private static partial Regex Hourly();
}
