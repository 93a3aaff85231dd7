using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;

namespace MicrogridEngine.Operation;

/// <summary>
/// Brings a merit-order dispatch back within its voltage and line limits when there is no time to solve. It tries
/// remedies in the order of an emergency, each in coarse steps, so it may do more than a solver would.
/// </summary>
internal static class NetworkRelief
{
    private const int MostUnitsRaised = 8;

    private static readonly double[] Shares = [0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1];

    /// <summary>The first remedy that breaks nothing but critical load, or else the dispatch as it is.</summary>
    public static RealisedStep Relieve(RealisedStep dispatched) =>
        dispatched.Report.Violations.Any(violation => violation.Limit is Limits.Voltage or Limits.Line)
            ? Remedies(dispatched)
                .FirstOrDefault(remedy =>
                    remedy.Report.Violations.All(violation => violation.Limit == Limits.CriticalLoad)
                )
                ?? dispatched
            : dispatched;

    private static IEnumerable<RealisedStep> Remedies(RealisedStep dispatched)
    {
        Commitment asItWas = dispatched.Commitment,
            raised = asItWas;
        MicrogridCase step = asItWas.Step;
        IEnumerable<Generator> weakestFirst = step
            .Generators.Where(unit => unit.IsElectric && unit.OwedStatus(step) is not false)
            .OrderBy(unit => dispatched.Report.VoltagesPu[unit.Bus ?? step.Network!.Root][0]);
        foreach (Generator unit in weakestFirst.Take(MostUnitsRaised))
        {
            raised = raised.Replanned([
                KeyValuePair.Create(
                    unit.Name,
                    new DeviceSchedule
                    {
                        PKw = [unit.PMaxKw],
                        QKvar = [unit.QMaxKvar],
                        On = [true],
                    }
                ),
            ]);
            yield return MeritOrder.Dispatch(raised, shedsCritical: true);
        }

        IEnumerable<Cutback> cutbacks =
        [
            .. Shares.Select(share => new Cutback(Renewables: share)),
            .. Shares.Select(share => new Cutback(Interruptible: share)),
            .. Shares.Select(share => new Cutback(Interruptible: 1, Critical: share)),
        ];
        foreach (Cutback cutback in cutbacks)
        {
            yield return MeritOrder.Dispatch(asItWas, shedsCritical: true, cutback);
        }
    }
}
