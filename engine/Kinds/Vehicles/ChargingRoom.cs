using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>What the grid has left for a site's cars in each step of a window.</summary>
/// <param name="Kw">The import that the other devices leave, within its limit and the peaks that are paid for.</param>
/// <param name="HasSurplus">Whether renewables are expected to exceed the loads.</param>
/// <param name="IsSure">False if a limit that is not counted here, such as a line's, may take the room away.</param>
/// <param name="IsContested">Whether the loads vary, and could take power that the cars were counting on.</param>
internal sealed record ChargingRoom(double[] Kw, bool[] HasSurplus, bool IsSure, bool IsContested)
{
    // Loads are only forecast, so each step's is moved this share of the way to the window's highest.
    private const double Margin = 0.25;

    // The loads may surge to this many times their highest forecast.
    private const double Surge = 1.5;

    public static ChargingRoom Of(MicrogridCase window, MarketGrid market, Vehicle[] cars)
    {
        int steps = window.HorizonSteps;
        double[] loadKw = new double[steps],
            renewableKw = new double[steps],
            otherKw = new double[steps];
        bool isSure = window is { Network: null, Carbon: null or { CapKg: null }, Converters.IsEmpty: true };
        foreach (Device device in window.Devices.Where(device => device is not Vehicle && device.IsElectric))
        {
            DeviceControl control = device.Control();
            if (control.Uncertain is { } power)
            {
                Add(power.IsRenewable ? renewableKw : loadKw, power.PKw, 0, steps);
            }
            else if (!control.IsSource && device.Model() is IPriced flexible)
            {
                (double from, double to) = control.Occasion ?? (0, double.PositiveInfinity);
                Add(otherKw, flexible.Reach.DrawKw, from / window.StepMinutes, to / window.StepMinutes);
            }
            else
            {
                isSure &= control.IsSource;
            }
        }

        double[] kw = MostImportKw(window, market);
        double highestKw = loadKw.Max(),
            leastKw = cars.Max(car => car.PMinKw),
            weakestKw = cars.Where(car => car.PMinKw > 0).Select(car => car.PMaxKw).DefaultIfEmpty().Min();
        for (int step = 0; step < steps; step++)
        {
            kw[step] = Math.Max(0, kw[step] - double.Lerp(loadKw[step], highestKw, Margin) - otherKw[step]);

            // Only a whole number of cars can be at their least power.
            kw[step] = leastKw > 0 ? Math.Min(kw[step], Math.Floor((kw[step] / leastKw) + 1e-9) * weakestKw) : kw[step];
        }

        double[] carsKw = new double[steps];
        foreach (Vehicle car in cars)
        {
            Add(carsKw, car.PMaxKw, car.ArriveMinute / window.StepMinutes, car.DepartMinute / window.StepMinutes);
        }

        bool isContested =
            window.Loads.Any(load => !load.PKw.IsConstant)
            && Enumerable
                .Range(0, steps)
                .Any(t => carsKw[t] + otherKw[t] + (Surge * highestKw) > market.ImportLimitKw[t]);
        return new(kw, [.. renewableKw.Zip(loadKw, (supply, load) => supply > Math.Max(0, load))], isSure, isContested);
    }

    private static double[] MostImportKw(MicrogridCase window, MarketGrid market)
    {
        double[] kw =
        [
            .. Enumerable.Range(0, window.HorizonSteps).Select(t => market.Connected[t] * market.ImportLimitKw[t]),
        ];
        BillingClock clock = new(window);
        foreach (DemandCharge charge in market.Charges.Where(charge => charge.PerKw > 0))
        {
            for (int step = 0; step < kw.Length; step++)
            {
                // A new month begins with no peak.
                bool isPaid = clock.MonthAt(clock.Begins(step)) == clock.MonthAt(clock.Begins(0));
                kw[step] = charge.When[step] == 1 ? Math.Min(kw[step], isPaid ? charge.PeakSoFarKw : 0) : kw[step];
            }
        }

        return kw;
    }

    private static void Add(double[] sum, StepValue kw, double fromStep, double toStep)
    {
        for (int step = (int)Math.Clamp(fromStep, 0, sum.Length); step < Math.Min(toStep, sum.Length); step++)
        {
            sum[step] += kw[step];
        }
    }
}
