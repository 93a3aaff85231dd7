using System.CommandLine;
using System.Diagnostics;

namespace MicrogridEngine.Benchmarks;

/// <summary>Times a year of outages, and holds a sample of them against the MILP solver.</summary>
internal static class OutageBenchmark
{
    private const int Days = 365;

    public static Command Command()
    {
        Argument<string[]> cases = new("CASE") { Description = "Cases to use in place of the variants of clinic" };
        Option<int> samples = new("--samples") { DefaultValueFactory = _ => 20 };
        Option<string> only = new("--only") { Description = "Only the sites whose names hold this" };
        Option<bool> fromFull = new("--from-full");
        Command command = new("outage", "Seconds for every start of a year") { cases, samples, only, fromFull };
        command.SetAction(given =>
        {
            Table.Begin(
                "Site",
                "Starts",
                "Median hours",
                "Seconds",
                "Solves",
                "Unsettled",
                "Sampled",
                "Agree",
                "MILP undecided",
                "MILP seconds a start"
            );
            return (given.GetValue(cases) is { Length: > 0 } names ? names.Select(CaseSet.LoadOne) : Sites())
                .Where(site => site.Name.Contains(given.GetValue(only) ?? "", StringComparison.Ordinal))
                .Select(site => Run(site, given.GetValue(samples), given.GetValue(fromFull)))
                .Max();
        });
        return command;
    }

    private static MicrogridCase[] Sites()
    {
        MicrogridCase clinic = BundledExamples.Load("clinic"),
            solar =
                clinic with
                {
                    Generators = [],
                    Outage = new() { CriticalShare = 0.3 },
                };
        Storage second = clinic.Storage[0] with
        {
            Name = "second",
            ChargeKw = 10,
            DischargeKw = 10,
            DischargeEfficiency = 0.85,
        };
        return
        [
            solar with
            {
                Name = "PV and battery",
            },
            clinic with
            {
                Name = "With a diesel and a tank",
            },
            clinic with
            {
                Name = "The same, with minimum times",
                Generators = [clinic.Generators[0] with { MinUpMinutes = 180, MinDownMinutes = 120 }],
            },
            solar with
            {
                Name = "PV and two unlike batteries",
                Storage = clinic.Storage.Add(second),
            },
        ];
    }

    private static int Run(MicrogridCase site, int samples, bool fromFull)
    {
        int most = site.StepsCovering(60 * new OutageOptions().Hours);
        CaseTimeline timeline = new(site);
        int starts = Math.Min(timeline.StepsAvailable, site.StepsCovering(Days * TimeSpan.MinutesPerDay));
        OutageOptions options = new()
        {
            Days = starts * site.StepHours / 24,
            FromFull = fromFull,
            Threads = 1,
        };
        var clock = Stopwatch.StartNew();
        OutageResult result = new OutageStudy(site, options).Run();
        double seconds = clock.Elapsed.TotalSeconds;

        IslandedSite island = new(timeline, starts, most);
        SolveOptions byMilp = new()
        {
            Method = "milp",
            Gap = 0.999,
            Threads = 1,
            AcSafe = false,
            Explains = false,
            TimeLimitSeconds = 5,
        };
        (int wrong, int undecided) = (0, 0);
        clock.Restart();
        foreach (int start in Enumerable.Range(0, samples).Select(sample => (int)(sample * 0.618034 % 1 * starts)))
        {
            int lasts = site.StepsCovering(60 * result.HoursSurvived[start]),
                fails = site.StepsCovering(60 * result.HoursAtMost[start]) + 1;
            bool?[] agrees = [lasts == 0 ? true : Survives(lasts), fails > most ? true : !Survives(fails)];
            wrong += agrees.Contains(false) ? 1 : 0;
            undecided += !agrees.Contains(false) && agrees.Contains(null) ? 1 : 0;

            bool? Survives(int steps) =>
                Engine.Solve(island.Case(start, steps, result.StoredKwh(start)), byMilp).Status switch
                {
                    SolveStatus.NoSchedule => null,
                    var status => status != SolveStatus.Infeasible,
                };
        }

        Table.Row(
            site.Name,
            $"{starts}",
            $"{result.HoursReachedBy(0.5)}",
            $"{seconds:G3}",
            $"{result.Solves}",
            $"{result.HoursSurvived.Zip(result.HoursAtMost).Count(hours => hours.First < hours.Second)}",
            $"{samples}",
            $"{samples - wrong - undecided}",
            $"{undecided}",
            $"{clock.Elapsed.TotalSeconds / samples:G2}"
        );
        return Math.Sign(wrong);
    }
}
