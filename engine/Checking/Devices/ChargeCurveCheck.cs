using System.Collections.Immutable;

namespace MicrogridEngine.Checking;

/// <summary>Checks the draw of a store or a car against its charge curve.</summary>
internal static class ChargeCurveCheck
{
    private static readonly NamedLimit ChargeCurve = new("charge_curve", (where, amount) =>
        $"{where} draws {amount} more than its charge curve allows"
    );

    /// <summary>
    /// Checks one step, which it begins with some energy and of which it is connected for some share.
    /// </summary>
    public static void Run(
        ImmutableArray<ChargePoint> curve,
        double kwh,
        double drawKw,
        CheckContext context,
        (int Step, string Device) place,
        double tolerance,
        double share = 1
    )
    {
        if (!curve.IsEmpty && drawKw > 0)
        {
            // On a steep curve, rounding in the energy moves the limit by more than the power's own tolerance.
            double doubt = CheckContext.RelativeTolerance * Math.Abs(kwh),
                mostKw = share * Math.Max(MostKw(curve, kwh - doubt), MostKw(curve, kwh + doubt));
            mostKw = Math.Max(mostKw, share * MostKw(curve, kwh));
            context.RequireWithin(place.Step, ChargeCurve, place.Device, drawKw, 0, mostKw, tolerance, "kW");
        }
    }

    /// <summary>The first point's power, plus each stretch's change as far as the energy has come along it.</summary>
    public static double MostKw(ImmutableArray<ChargePoint> curve, double kwh)
    {
        double kw = curve.IsEmpty ? double.PositiveInfinity : curve[0].Kw;
        for (int point = 1; point < curve.Length; point++)
        {
            (ChargePoint from, ChargePoint to) = (curve[point - 1], curve[point]);
            kw += (to.Kw - from.Kw) * Math.Clamp((kwh - from.Kwh) / (to.Kwh - from.Kwh), 0, 1);
        }

        return kw;
    }
}
