namespace MicrogridEngine;

/// <summary>Prices what the headroom, which the devices' checks have published, lacks of the reserve.</summary>
internal static class ReserveCheck
{
    public static void Run(Reserve? reserve, Audit audit)
    {
        for (int step = 0; reserve is not null && step < audit.Steps; step++)
        {
            double shortKw = Audit.Beyond(reserve.UpKw[step] - audit.HeadroomKw![step], Math.Max(audit.SiteTolerance, Audit.RelativeTolerance * reserve.UpKw[step]));
            audit.Charge(CostCategories.ReserveShortfall, (reserve.PenaltyPerKwh ?? audit.Penalties.Interruptible) * audit.StepHours * shortKw);
            audit.ReserveShortfallKwh += audit.StepHours * shortKw;
        }
    }
}
