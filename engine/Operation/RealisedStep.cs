namespace MicrogridEngine.Operation;

/// <summary>What the devices did in one step, as the checker sees it.</summary>
/// <param name="Dispatch">A one-step schedule.</param>
/// <param name="Report">Its real costs, and the rules that it breaks.</param>
/// <param name="Emergency">Whether the plan's commitments had to go, or a rule was broken.</param>
internal sealed record RealisedStep(Schedule Dispatch, CheckReport Report, bool Emergency)
{
    public static RealisedStep Of(Commitment commitment, Schedule dispatch)
    {
        MicrogridCase settled = CaseFields.MapDevices(commitment.Step, device => device.Settle(commitment, dispatch.Devices[device.Name]));
        CheckReport report = ScheduleChecker.Check(settled, dispatch, OperatingRules.Strict);
        return new(dispatch, report, commitment.Firmness >= Firmness.MayStart || !report.Violations.IsEmpty);
    }
}
