using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class CheckCommand : Subcommand
{
    private const int MostViolations = 50;

    private readonly Argument<string> name = CaseArgument();
    private readonly Argument<string?> result = new("RESULT")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "A result file whose schedule is to be checked",
    };
    private readonly Option<bool> ac = new("--ac")
    {
        Description = "Also check voltages and line limits by AC power flow",
    };
    private readonly CaseOptions caseOptions;

    public CheckCommand()
        : base("check", "Validate a case, and a schedule against it")
    {
        Add(name);
        Add(result);
        Add(ac);
        caseOptions = new(this, hasHorizon: true);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        MicrogridCase site = caseOptions.Load(parsed, parsed.GetRequiredValue(name));
        Timestamp? solvedFrom = null;
        Schedule? schedule = parsed.GetValue(result) is { } path ? ScheduleFile.Load(path, out solvedFrom) : null;
        Timestamp? start = caseOptions.Start(parsed) ?? solvedFrom;

        CaseTimeline timeline = new(site, start);
        timeline.Require(site.HorizonSteps);
        terminal.Warn(timeline.Warnings(site.HorizonSteps));
        bool needsAc = parsed.GetValue(ac) && site.Network is not null;
        terminal.Warn(
            parsed.GetValue(ac) && !needsAc ? ["The case has no network, so --ac has nothing to check."] : []
        );
        if (schedule is null)
        {
            terminal.Print(
                $"{site.Name}: a valid case of {Wording.Count(site.Devices.Count(), "device")} "
                    + $"and {Wording.Count(site.HorizonSteps, "step")}."
            );
            if (needsAc)
            {
                PowerFlowCommand.PrintForLoads(PowerFlow.OfLoads(site, start), terminal);
            }

            return ExitCode.Success;
        }

        CheckReport report = Engine.Check(site, schedule, start);
        if (needsAc && report.Violations.IsEmpty)
        {
            PowerFlow flow = PowerFlow.OfSchedule(site, schedule, start);
            terminal.Print(PowerFlowCommand.Describe(flow));
            report = report with { Violations = flow.Violations };
        }

        if (report.Violations.IsEmpty)
        {
            terminal.Print(
                $"{site.Name}: the schedule keeps every rule, and costs {Wording.Number(report.Objective)}."
            );
            return ExitCode.Success;
        }

        terminal.Print(report.Violations.Take(MostViolations).Select(violation => violation.Describe()));
        terminal.Error(
            $"The schedule breaks {Wording.Count(report.Violations.Length, "rule")}. "
                + $"{report.Violations[0].Describe()}"
        );
        return ExitCode.Infeasible;
    }
}
