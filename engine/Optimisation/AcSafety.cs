namespace MicrogridEngine.Optimisation;

/// <summary>Tightens the linear model's voltage limits, bus by bus, until the voltages of an AC power flow hold too.</summary>
internal static class AcSafety
{
    private const int MostRounds = 20;

    // A little more than the error seen, so that the rounds end rather than converge.
    private const double Overshoot = 1.02;
    private const double SparePu = 5e-6;

    public static HorizonOutcome Solve(MicrogridCase window, SolveOptions options, OperatingRules rules, Func<OperatingRules, HorizonOutcome> solve)
    {
        HorizonOutcome asWritten = solve(rules), outcome = asWritten;
        OperatingRules tightened = rules;
        for (int round = 0; outcome.Result is { Schedule: { } schedule, Report: { } report }; round++)
        {
            // A plan that breaks even the linear limits says so itself, and cannot be helped by tighter ones.
            if (round == 0 && BreaksVoltage(report))
            {
                return outcome;
            }

            PowerFlow flow = PowerFlow.OfWindow(window, schedule);
            if (flow.Violations.IsEmpty)
            {
                return round == 0 ? outcome : outcome.With(Restate(outcome.Result));
            }

            if (round == MostRounds || BreaksVoltage(report))
            {
                return Unsafe(outcome, flow, outcome.Result.Seconds);
            }

            tightened = Tighten(window.Network!, tightened, report, flow);
            HorizonOutcome next = solve(tightened);
            if (next.Result.Schedule is null && (options.Emergency || next.Result.Status == SolveStatus.NoSchedule))
            {
                return Unsafe(outcome, flow, next.Result.Seconds);
            }

            outcome = next;
        }

        return outcome == asWritten ? outcome : outcome.With(Restate(outcome.Result));

        HorizonOutcome Unsafe(HorizonOutcome last, PowerFlow flow, double seconds)
        {
            string fault = $"No schedule was found whose AC voltages hold. {Limits.Chief(flow.Violations)!.Describe()}";
            SolveResult result = Restate(last.Result) with { Seconds = seconds };
            return last.With(options.Emergency
                ? result with { Warnings = result.Warnings.Add(fault) }
                : result with { Status = SolveStatus.NoSchedule, Schedule = null, Report = null, Gap = null, PricesPerKwh = null, Warnings = [], Message = fault });
        }

        // The bound and the violations must be those of the case as it is written.
        SolveResult Restate(SolveResult result)
        {
            SolveResult first = asWritten.Result;
            result = result with { Message = first.Message is null && result.Message is { } why ? $"With voltage limits tightened for AC: {why}" : result.Message };
            if (result.Schedule is not { } schedule)
            {
                return result;
            }

            CheckReport report = ScheduleChecker.Check(window, schedule, rules);
            double? bound = report.Violations.IsEmpty && first.Bound is { } proved ? Math.Min(proved, report.Objective) : null;
            double? gap = SolveResult.GapOf(report.Objective, bound);
            return result with { Status = SolveResult.StatusOf(report, gap, options.Gap), Report = report, Bound = bound, Gap = gap };
        }
    }

    public static bool BreaksVoltage(CheckReport report) => report.Violations.Any(violation => violation.Limit == Limits.Voltage);

    private static OperatingRules Tighten(Network network, OperatingRules rules, CheckReport linear, PowerFlow flow)
    {
        var limits = rules.VoltageLimitsPu.ToBuilder();
        foreach ((int step, _, string bus, _, _) in flow.Violations)
        {
            (double least, double most) = limits.GetValueOrDefault(bus, (network.VMinPu, network.VMaxPu));
            double truePu = flow.VoltagesPu[bus][step], error = Overshoot * (linear.VoltagesPu[bus][step] - truePu);
            limits[bus] = truePu < network.VMinPu
                ? (Math.Clamp(network.VMinPu + error + SparePu, least, most), most)
                : (least, Math.Clamp(network.VMaxPu + error - SparePu, least, most));
        }

        return rules with { VoltageLimitsPu = limits.ToImmutable() };
    }
}
