using MicrogridEngine.Modelling;

namespace MicrogridEngine.Sites;

/// <summary>
/// Keeps a prohibitive price, such as a penalty of 1e9, from drowning a site's ordinary costs in rounding error. The
/// model is first solved with its prices cut to a ceiling. Lower prices make a relaxation, so its bound is a true one,
/// and a schedule that pays no cut price costs the same in both. If the schedule does pay one, the ceiling is raised.
/// </summary>
internal static class PriceCeiling
{
    /// <summary>The first ceiling as a multiple of the ordinary price, and the factor by which it is raised.</summary>
    public const double Ratio = 1000;

    // Solvers bear prices this far above the ceiling, which spares ordinary sites a second solve.
    private const double Tolerated = 10;

    /// <summary>
    /// The lower median of the prices at which a window's sources supply a kWh, or null if all are free.
    /// </summary>
    public static double? OrdinaryPrice(MicrogridCase window, DeviceModel[] devices) =>
        TypicalPrice.Of(devices.Select(device => device.OrdinaryPrice(window) ?? 0));

    /// <summary>
    /// The formulation with its prices cut to a ceiling per kWh, or itself if none is far above that.
    /// </summary>
    public static Formulation Apply(Formulation natural, double perKwh)
    {
        // No variable may cost more over its whole range than the site's largest power does for a step.
        double hours = natural.Window.StepHours,
            most = perKwh * natural.LargestPowerKw * hours;
        double tolerated = Tolerated * most * Math.Max(1, 1 / hours);
        if (
            !(natural.Fleet?.DearestPenaltyPerKwh > Tolerated * perKwh)
            && !(
                most > 0
                && Array.Exists(natural.Variables, variable =>
                    variable.Cost * (variable.Upper - variable.Lower) > tolerated
                )
            )
        )
        {
            return natural;
        }

        Variable[] variables = [.. natural.Variables];
        double offset = natural.Offset;
        foreach (ref Variable variable in variables.AsSpan())
        {
            double cost =
                most > 0 ? Math.Min(variable.Cost, most / Math.Max(0, variable.Upper - variable.Lower)) : variable.Cost;
            (offset, variable.Cost) = (offset + ((variable.Cost - cost) * variable.Lower), cost);
        }

        Fleet? fleet = natural.Fleet is { } priced
            ? priced with
            {
                Terms = priced.Terms with { CeilingPerKwh = perKwh },
            }
            : null;
        return natural with { Variables = variables, Offset = offset, Fleet = fleet };
    }
}
