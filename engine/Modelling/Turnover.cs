namespace MicrogridEngine.Modelling;

/// <summary>
/// The money that a schedule moves. Unlike its cost, this does not vanish where the sun covers the load, or where
/// earnings cancel costs.
/// </summary>
internal static class Turnover
{
    /// <summary>The energy that passes between the devices, at the site's ordinary price of a kWh.</summary>
    public static double Of(Formulation model, double[] values)
    {
        double kwh = 0;
        foreach (Period t in model.Periods.All)
        {
            // A device's injections are written together. Each kWh leaves one device and enters another.
            (int device, double kw, double sumKw) = (-1, 0, 0);
            foreach ((int owner, _, int variable, double p, _) in model.Injections[t])
            {
                if (owner != device)
                {
                    (device, kw, sumKw) = (owner, 0, sumKw + Math.Abs(kw));
                }

                kw += variable == Variable.None ? p : p * values[variable];
            }

            kwh += t.Weight * t.Hours * (sumKw + Math.Abs(kw)) / 2;
        }

        return kwh * model.OrdinaryPricePerKwh;
    }
}
