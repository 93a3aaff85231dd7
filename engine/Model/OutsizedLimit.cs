namespace MicrogridEngine;

/// <summary>Finds a limit such as 1e9 that stands for "no limit". Tolerances follow the largest device, so it blurs the whole site.</summary>
internal static class OutsizedLimit
{
    /// <summary>At this ratio, the balance's tolerance is 1% of the site.</summary>
    private const double MostTimesTheSite = 1e4;

    public static void Warn(MicrogridCase window, CaseWarnings warnings)
    {
        double siteKw = window.Loads.Sum(DeviceSize.Of) + window.Renewables.Sum(DeviceSize.Of) + window.Appliances.Sum(DeviceSize.Of) + window.ThermalLoads.Sum(DeviceSize.Of)
            + window.Vehicles.Sum(car => Math.Min(car.PMaxKw, car.EnergyKwh / window.StepHours))
            + window.Storage.Sum(store => Math.Min(Math.Min(store.ChargeKw, store.DischargeKw), DeviceSize.Peak(store.EMaxKwh) / window.StepHours));
        foreach (Generator unit in window.Generators)
        {
            Inspect(unit, ("p_max_kw", unit.PMaxKw), ("q_max_kvar", unit.QMaxKvar), ("q_min_kvar", unit.QMinKvar));
        }

        foreach (Storage store in window.Storage)
        {
            Inspect(store, ("charge_kw", store.ChargeKw), ("discharge_kw", store.DischargeKw), ("q_max_kvar", store.QMaxKvar), ("q_min_kvar", store.QMinKvar));
        }

        foreach (Vehicle car in window.Vehicles)
        {
            Inspect(car, ("p_max_kw", car.PMaxKw));
        }

        void Inspect(Device device, params ReadOnlySpan<(string Field, double Limit)> limits)
        {
            foreach ((string field, double limit) in limits)
            {
                // A trickle of load on an ordinary site is no mistake, so the tolerance must also be some watts.
                double toleranceKw = Audit.RelativeTolerance * Math.Abs(limit);
                if (siteKw > 0 && Math.Abs(limit) > MostTimesTheSite * siteKw && toleranceKw >= 0.05)
                {
                    warnings.Add(device, field, $"{Wording.Number(limit)} dwarfs the rest of the site. Tolerances follow the largest power, so the balance may be off by {Wording.Number(toleranceKw, digits: 6)} kW, and the cost and its bound with it. Give the true limit");
                    return;
                }
            }
        }
    }
}
