namespace MicrogridEngine.Checking;

/// <summary>Prices what the headroom, which the devices' checks have published, lacks of the reserve.</summary>
internal static class ReserveCheck
{
    public static void Run(Reserve? reserve, CheckContext context)
    {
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
}
