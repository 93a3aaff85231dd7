using MicrogridEngine.Dispatching;
using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Operation;

/// <summary>
/// Load following on a site with several carriers. No one merit order can weigh a CHP plant against the grid and a
/// boiler, so the present step alone is solved, at prices that make the rule's own order the cheapest: renewables, then
/// stores, then the cheapest units.
/// </summary>
internal static class CarrierRule
{
    /// <summary>What to tell a user who asks for a rule that knows only electricity.</summary>
    public static IEnumerable<string> Warnings(MicrogridCase site, string controller) =>
        controller is DispatchRule.CycleCharging or PeakShaving.Name && site.HasCarriers
            ?
            [
                $"The rule {controller} cannot run a site with carriers, "
                    + $"so {DispatchRule.LoadFollowing} takes its place.",
            ]
            : [];

    /// <summary>Takes a step, given what a rule wishes of each device. It gives null if there is no time.</summary>
    public static RealisedStep? Take(Commitment wishes, StepClock clock)
    {
        MicrogridCase step = CaseFields.MapDevices(wishes.Step, device => device switch
            {
                Generator unit => WithStartSpread(unit, wishes.Step),
                Converter converter => converter.WithUnit(WithStartSpread(converter.Unit, wishes.Step)),
                _ => device,
            });

        // A rule sells only what nothing can store, and knows nothing of peaks.
        if (step.Grid is MarketGrid market)
        {
            step = step with
            {
                Grid = market.WithCharges([]) with
                {
                    ExportLimitKw = market.ExportLimit,
                    ExportPrice = Math.Min(0, market.ExportPrice?[0] ?? 0),
                },
            };
        }

        Dictionary<string, double> prices = UsualPrice.ByCarrier(step);
        var worth = step.Storage.ToDictionary(
            store => store.Name,
            store => AutoEndValues.UsualWorth(store, prices[store.Carrier])
        );
        Commitment afresh = (
            wishes with
            {
                Step = step,
                Plan = new(step, wishes.Plan.Schedule, StoredEnergyValue: store => worth[store]),
            }
        ).Replanned(step.Units.Select(unit => KeyValuePair.Create(unit.Name, Plan.Steady(0) with { On = [false] })));
        return Balancer.ChangeCommitments(afresh, clock) is { } solved
            ? RealisedStep.Of(wishes with { Paused = solved.Commitment.Paused }, solved.Dispatch)
            : null;
    }

    /// <summary>With no time to solve, the units stay as they are, but those that are never switched are on.</summary>
    public static Commitment WithSuppliesOn(Commitment commitment) =>
        commitment.Replanned(
            commitment
                .Step.Units.Where(unit => unit.IsNeverSwitched)
                .Select(unit =>
                    KeyValuePair.Create(unit.Name, commitment.Planned(unit).Slice(0, 1) with { On = [true] })
                )
        );

    /// <summary>A start and its stop are spread over an hour, or over the minimum up time if longer.</summary>
    private static Generator WithStartSpread(Generator unit, MicrogridCase step) =>
        unit with
        {
            StartCost =
                (unit.StartCost + unit.StopCost) * Math.Min(1, step.StepMinutes / Math.Max(60, unit.MinUpMinutes)),
            StopCost = 0,
        };
}
