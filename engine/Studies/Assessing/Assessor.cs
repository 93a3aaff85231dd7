using MicrogridEngine.Common;
using MicrogridEngine.Interop;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Studies;

/// <summary>Makes an <see cref="Assessment"/>, in stages that share one time limit.</summary>
internal sealed class Assessor(
    MicrogridCase site,
    AssessmentOptions options,
    Action<int> onProgress,
    CancellationToken cancellation
)
{
    // The shares of the time that is left which one solve may take, and which the sizing or the closed loop may.
    private const double SolveShare = 0.15,
        RunShare = 0.8;

    // The percentages of the work that are done once the site has been run, and once its saving has been shared.
    private const int RunPercent = 85,
        SharedPercent = 92;

    private readonly Deadline deadline = new(options.TimeLimitSeconds, cancellation);
    private readonly List<string> warnings = [];

    public Assessment Run()
    {
        SizingOptions period = new()
        {
            Start = options.Start,
            Days = options.Days,
            Controller = options.Controller,
            Threads = options.Threads,
            TimeLimitSeconds = options.TimeLimitSeconds,
        };
        period.Validate();
        CaseFields.Validate(site);
        if (!site.DevicesAs<ISizable>().Any(device => device.Size is not null))
        {
            return OfGivenSite();
        }

        return options.Without.Count > 0
            ? throw new InputException("without: is not for a case with sizes, whose saving is that of what is built.")
            : Of(
                Sizing.Run(
                    site,
                    period with
                    {
                        TimeLimitSeconds = RunShare * options.TimeLimitSeconds,
                    },
                    percent => onProgress(percent * RunPercent / 100),
                    cancellation
                )
            );
    }

    /// <summary>Assesses a design that has been chosen for the site, against the sizing's own baseline.</summary>
    public Assessment Of(SizingResult sizing)
    {
        SolveResult design = sizing.Dispatch ?? throw new InputException(sizing.Message!);
        warnings.AddRange(sizing.Warnings);
        Device[] built =
        [
            .. design.Window!.Devices.Where(device =>
                sizing.Sizes.TryGetValue(device.Name, out BuiltSize? size)
                && sizing.BaselineSizes.TryGetValue(device.Name, out BuiltSize? before)
                && (size.Kw, size.Kwh) != (before.Kw, before.Kwh)
            ),
        ];
        return Conclude(sizing.SizedCase!, design, sizing.BaselineDispatch, built, sizing.Runs, sizing);
    }

    private Assessment OfGivenSite()
    {
        CaseTimeline timeline = new(site, options.Start);
        int steps = timeline.StepsOfPeriod(options.Days);
        MemoryBudget.RequireForAnyMethod(site, steps);
        timeline.Require(steps);
        warnings.AddRange(timeline.Warnings(steps));
        SimulationOptions loop = new()
        {
            Steps = steps,
            Solve = new() { Start = options.Start, Threads = options.Threads },
        };
        MicrogridCase whole = Hindsight.CaseOf(site, steps, StoredEnergyPrice.Of(site, loop)),
            window = new CaseTimeline(whole, options.Start).Window(0, steps);
        string[] given = [.. options.Without];
        string[][] choices = given.Length > 0 ? [given] : LikelyAdditions();
        MicrogridCase[] lacking = Array.ConvertAll(choices, names => Baseline.Without(window, names));
        SolveResult after = WithHindsight(window, explains: true);
        if (after.Schedule is null)
        {
            throw new InputException($"There is nothing to assess. {after.Message}");
        }

        (SolveResult? before, string[] added) = lacking
            .Zip(choices, (rest, names) => (Solved: WithHindsight(rest), names))
            .FirstOrDefault(choice => choice.Solved.Schedule is not null);
        if (before is null && choices.Length > 0)
        {
            warnings.Add(
                $"No schedule was found without {Wording.List(choices[^1])}, so there is no saving to report."
            );
        }

        (Operated, Operated?)? runs = options.Controller is not { } controller
            ? null
            : new ClosedLoopTrial(
                loop with
                {
                    Controller = controller,
                },
                new(RunShare * deadline.RemainingSeconds, cancellation),
                share => onProgress((int)(share * RunPercent)),
                warnings
            ).Run(site, before is null ? null : (Baseline.Without(site, added), before), cancellation);
        return Conclude(
            site,
            after,
            before,
            [.. window.Devices.Where(device => added?.Contains(device.Name) is true)],
            runs,
            null
        );
    }

    /// <summary>
    /// All that supplies power but the sources of fuel, and then only the renewables and the stores, since an island
    /// needs its generators and a heat load its boiler.
    /// </summary>
    private string[][] LikelyAdditions()
    {
        Device[] all =
        [
            .. site.Devices.Where(device =>
                device.Kind().Sign == PowerSign.Supplies && (device.IsElectric || device is not IPricedSource)
            ),
        ];
        string[] units = [.. site.Units.Select(unit => unit.Name)],
            names = Array.ConvertAll(all, device => device.Name);
        string[][] choices = [site.Grid is null ? [] : names, [.. names.Except(units)]];
        return [.. choices.Where(LeavesValidCase).DistinctBy(choice => choice.Length)];

        bool LeavesValidCase(string[] choice)
        {
            try
            {
                CaseFields.Validate(Baseline.Without(site, choice));
                return choice.Length > 0;
            }
            catch (InputException)
            {
                return false;
            }
        }
    }

    private Assessment Conclude(
        MicrogridCase built,
        SolveResult after,
        SolveResult? before,
        Device[] added,
        (Operated Site, Operated? Baseline)? runs,
        SizingResult? sizing
    )
    {
        onProgress(RunPercent);
        Addition[] additions = before is null ? [] : Shared(Addition.Of(added), before, after);
        onProgress(SharedPercent);
        (Operated now, Operated? earlier) = runs
            ?? (Operated.WithHindsight(after), before is null ? null : Operated.WithHindsight(before));
        if (now.Summary is { UnservedKwh: > 0 and var unservedKwh } && sizing is null)
        {
            warnings.Add(
                $"In closed loop, {Wording.Number(unservedKwh, digits: 4)} kWh of critical load goes unserved, "
                    + "and its penalty is in the cost."
            );
        }

        if (
            new[] { before, after }.Max(solved => solved?.Status == SolveStatus.Feasible ? solved.Gap : null)
            is > 0.01
                and var gap
        )
        {
            warnings.Add($"Hindsight's costs are proved only to within {Wording.Number(100 * gap, digits: 2)}%.");
        }

        OutageResult? outages = StudyOutages(built, after.Window!, now.Schedule);
        onProgress(100);
        return new()
        {
            Name = site.Name,
            Currency = options.Currency,
            Controller = runs is null ? null : options.Controller,
            Before = earlier is null ? null : new(before!.Window!, earlier),
            After = new(after.Window!, now),
            Hindsight = after,
            HindsightSaving = before?.Objective - after.Objective,
            Additions = additions,
            Sizing = sizing,
            Outages = outages,
            Seconds = deadline.ElapsedSeconds,
            Warnings = [.. warnings.Union(outages?.Warnings ?? [])],
        };
    }

    /// <summary>Solves each site between the two, which has some of the additions and is otherwise as it was.</summary>
    private Addition[] Shared(Addition[] additions, SolveResult before, SolveResult after)
    {
        Dictionary<string, Device> earlier = before.Window!.Devices.ToDictionary(device => device.Name);
        double?[] costs = new double?[1 << additions.Length];
        (costs[0], costs[^1]) = (before.Objective, after.Objective);
        bool isComplete = true;
        for (int set = 1; set < costs.Length - 1 && isComplete; set++)
        {
            HashSet<string> lacking =
            [
                .. additions
                    .Where((_, index) => (set & (1 << index)) == 0)
                    .SelectMany(part => part.Devices, (_, device) => device.Name),
            ];
            MicrogridCase between = CaseFields.MapDevices(
                Baseline.Without(after.Window!, [.. lacking.Except(earlier.Keys)]),
                device => lacking.Contains(device.Name) ? earlier[device.Name] : device
            );
            SolveResult solved = WithHindsight(between);
            (costs[set], isComplete) = (solved.Objective, solved.Status != SolveStatus.NoSchedule);
        }

        if (!isComplete)
        {
            warnings.Add("There was no time to share the saving among the devices.");
        }

        return isComplete ? Addition.WithShares(additions, costs) : additions;
    }

    private SolveResult WithHindsight(MicrogridCase window, bool explains = false)
    {
        SolveOptions solving = new()
        {
            TimeLimitSeconds = SolveShare * deadline.RemainingSeconds,
            Threads = options.Threads,
            Explains = explains,
        };
        return HorizonSolver.Solve(window, solving, OperatingRules.Strict, null, cancellation).Result with
        {
            Window = window,
        };
    }

    /// <summary>The stores begin each outage as the operation that is reported left them.</summary>
    private OutageResult? StudyOutages(MicrogridCase built, MicrogridCase window, Schedule operation)
    {
        bool hasBackup =
            window.Storage.Any(store => store.HoldsIsland) || window.Generators.Any(unit => unit.HoldsIsland);
        OutageOptions outages = new()
        {
            Start = options.Start,
            Days = options.Days,
            Threads = options.Threads,
            TimeLimitSeconds = deadline.RemainingSeconds,
        };
        return window.Grid is null || !hasBackup || !window.CustomDevices.IsEmpty || outages.StepsIn(window) < 1
            ? null
            : new OutageStudy(built, outages).Run(
                operation,
                done => onProgress(SharedPercent + (int)((100.0 - SharedPercent) * done / window.HorizonSteps)),
                cancellation
            );
    }
}
