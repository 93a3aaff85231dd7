using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Operation;

/// <summary>
/// A plan may commit an electrolyser or the like to a surplus that does not come. Keeping it at its least power would
/// then burn fuel or shed load, so it stops if that saves more than starting it again will cost.
/// </summary>
internal static class ConsumerStop
{
    private const double Rounding = 1e-6;

    /// <summary>The better of a redispatch of the plan as it is, and one with such converters stopped.</summary>
    public static RealisedStep? Better(Commitment commitment, Func<Commitment, RealisedStep?> redispatch)
    {
        RealisedStep? kept = redispatch(commitment);
        Converter[] idling =
        [
            .. commitment.Step.Converters.Where(converter =>
                converter is { ToElectricity: null, PMinKw: > 0 }
                && commitment.Planned(converter).On[0]
                && !(Math.Abs(kept?.Dispatch.Of(converter).PKw[0] ?? 0) > (1 + Rounding) * converter.PMinKw)
            ),
        ];
        DeviceSchedule off = Plan.Steady(0) with { On = [false] };
        RealisedStep? stopped =
            idling.Length == 0
                ? null
                : redispatch(commitment.Replanned(idling.Select(each => KeyValuePair.Create(each.Name, off))));
        if (kept is null || stopped is null)
        {
            return kept ?? stopped;
        }

        double restarting = idling.Sum(each => each.StartCost);
        return (stopped.Emergency, Cost(stopped) + restarting).CompareTo((kept.Emergency, Cost(kept))) < 0
            ? stopped
            : kept;

        double Cost(RealisedStep realised) =>
            realised.Report.Objective
            - commitment.Step.Storage.Sum(store =>
                (commitment.Plan.StoredEnergyValue?.Invoke(store.Name) ?? store.EndValuePerKwh)
                * realised.Dispatch.Of(store).EKwh[0]
            );
    }
}
