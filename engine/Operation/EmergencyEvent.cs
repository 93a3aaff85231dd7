using MicrogridEngine.Checking;
using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Operation;

namespace MicrogridEngine;

/// <summary>A step that needed emergency dispatch.</summary>
public sealed record EmergencyEvent
{
    private const int MostNamed = 5;

    internal EmergencyEvent(int step, string cause, string where, double kw, double unservedKw, string actions) =>
        (Step, Cause, Where, Kw, UnservedKw, Actions) = (step, cause, where, kw, unservedKw, actions);

    /// <summary>The step, counted from the start.</summary>
    public int Step { get; internal init; }

    /// <summary>
    /// The limit that the plan's commitments would have broken, named as in a <see cref="Violation"/>; or
    /// <c>deadline</c> if there was no plan.
    /// </summary>
    public string Cause { get; internal init; }

    /// <summary>The bus, line or device of that limit.</summary>
    public string Where { get; internal init; }

    /// <summary>
    /// By how much, if that is a power; otherwise the power that was started, stopped or left unserved. With no plan,
    /// it is the load.
    /// </summary>
    public double Kw { get; internal init; }

    /// <summary>The critical load that was not served.</summary>
    public double UnservedKw { get; internal init; }

    /// <summary>What was done, in words.</summary>
    public string Actions { get; internal init; }

    internal static EmergencyEvent? Of(RealisedStep realised, int index)
    {
        if (!realised.Emergency)
        {
            return null;
        }

        (Commitment commitment, Schedule dispatch, CheckReport report, _) = realised;
        MicrogridCase step = commitment.Step;
        Generator[] switched =
        [
            .. step.Units.Where(unit => dispatch.Devices[unit.Name].On[0] != commitment.Planned(unit).On[0]),
        ];
        double unservedKw = report.UnservedKwh / step.StepHours;
        double movedKw =
            unservedKw
            + switched.Sum(unit =>
                Math.Max(Math.Abs(dispatch.Of(unit).PKw[0]), Math.Abs(commitment.Planned(unit).PKw[0]))
            );
        string actions = string.Join("; ", Describe(realised, switched));
        Violation? cause = Limits.Chief(
            MeritOrder.Dispatch(commitment with { Paused = [] }, shedsCritical: false).Report.Violations
        ) ?? Limits.Chief(report.Violations);
        return cause is null
            ? new(index, "deadline", "", step.Loads.Sum(load => load.PKw[0]), unservedKw, actions)
            : new(index, cause.Limit, cause.Where, cause.Unit == "kW" ? cause.Amount : movedKw, unservedKw, actions);
    }

    private static IEnumerable<string> Describe(RealisedStep realised, Generator[] switched)
    {
        (CheckReport report, double hours) = (realised.Report, realised.Commitment.Step.StepHours);
        ILookup<bool, string> byStatus = switched.ToLookup(
            unit => realised.Dispatch.Devices[unit.Name].On[0],
            unit => unit.Name
        );
        string[] broken =
        [
            .. report
                .Violations.Where(violation => violation.Limit != Limits.CriticalLoad)
                .Select(violation => violation.Limit)
                .Distinct(),
        ];
        (bool Happened, string Words)[] actions =
        [
            (byStatus.Contains(true), $"ran {Wording.List([.. byStatus[true]], MostNamed)}"),
            (byStatus.Contains(false), $"stopped {Wording.List([.. byStatus[false]], MostNamed)}"),
            (report.CurtailedKwh > 0, $"curtailed {Power(report.CurtailedKwh)}"),
            (report.ShedKwh > 0, $"shed {Power(report.ShedKwh)} of interruptible load"),
            (report.UnservedKwh > 0, $"shed {Power(report.UnservedKwh)} of critical load"),
            (broken.Length > 0, $"broke {string.Join(", ", broken)}"),
        ];
        return actions.Where(action => action.Happened).Select(action => action.Words).DefaultIfEmpty("redispatched");

        string Power(double kwh) => $"{Wording.Number(kwh / hours, digits: 6)} kW";
    }
}
