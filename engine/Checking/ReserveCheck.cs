using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>Prices what the headroom, which the devices' checks have published, lacks of the reserve.</summary>
internal static class ReserveCheck
{
    public static void Run(Reserve? reserve, CheckContext context)
    {
        Convert(context);
        for (int step = 0; reserve is not null && step < context.Steps; step++)
        {
            double shortKw = CheckContext.Beyond(
                reserve.UpKw[step] - context.HeadroomKw![step],
                Math.Max(context.SiteTolerance, CheckContext.RelativeTolerance * reserve.UpKw[step])
            );
            context.Charge(
                CostCategories.ReserveShortfall,
                (reserve.PenaltyPerKwh ?? context.Penalties.Interruptible) * context.StepHours * shortKw
            );
            context.ReserveShortfallKwh += context.StepHours * shortKw;
        }
    }

    /// <summary>
    /// A converter's spare power counts only as far as its input has headroom, which the most efficient use first.
    /// </summary>
    private static void Convert(CheckContext context)
    {
        context.ConvertibleHeadroom.Sort((one, other) => other.Route.Ratio.CompareTo(one.Route.Ratio));
        foreach ((ConversionRoute route, double[] spareKw) in context.ConvertibleHeadroom)
        {
            double[] sourceKw = context.HeadroomOn(route.From)!;
            for (int step = 0; step < context.Steps; step++)
            {
                double drawnKw = Math.Min(spareKw[step], sourceKw[step]);
                sourceKw[step] -= drawnKw;
                context.HeadroomKw![step] += route.Ratio * drawnKw;
            }
        }
    }
}
