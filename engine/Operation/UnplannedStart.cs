using MicrogridEngine.Common;
using MicrogridEngine.Kinds;

namespace MicrogridEngine.Operation;

/// <summary>
/// A step that runs a generator which its plan had off, and so keeps every limit and serves all critical load. That is
/// what standby units are for, and a rule does the same whenever it starts one, so it is not an emergency.
/// </summary>
internal static class UnplannedStart
{
    private const int MostNamed = 5;

    /// <summary>Whether a step was one. A rule has no plan to depart from, so its steps never are.</summary>
    public static bool Happened(RealisedStep realised) =>
        !realised.Emergency
        && (realised.Commitment.Plan.IsNew || realised.Source == PlanSource.Shifted)
        && Units(realised).Length > 0;

    /// <summary>Decides whether a step that could not keep its plan's commitments is an emergency.</summary>
    public static RealisedStep Judge(RealisedStep offPlan) =>
        offPlan with
        {
            Emergency = !offPlan.Report.Violations.IsEmpty || (Units(offPlan).Length == 0 && !StopsConverter(offPlan)),
        };

    /// <summary>What a live site's operator is told of it, or null if the step was not one.</summary>
    public static string? Warning(RealisedStep realised) =>
        Happened(realised)
            ? $"An unplanned start: the set-points run {Wording.List(Units(realised), MostNamed)}, "
                + "which the plan had off."
            : null;

    /// <summary>
    /// A CHP plant whose heat is not wanted after all just stops, as its own thermostat would have it.
    /// </summary>
    private static bool StopsConverter(RealisedStep realised) =>
        realised.Commitment.Step.Converters.Any(converter =>
            realised.Commitment.Planned(converter).On[0] && !realised.Dispatch.Of(converter).On[0]
        );

    /// <summary>A unit that its own minimum time or ramp holds on is not the controller's choice.</summary>
    private static string[] Units(RealisedStep realised) =>
        [
            .. realised
                .Commitment.Step.Units.Where(unit =>
                    realised.Dispatch.Of(unit).On[0]
                    && !realised.Commitment.Planned(unit).On[0]
                    && unit.OwedStatus(realised.Commitment.Step) is not true
                )
                .Select(unit => unit.Name),
        ];
}
