using MicrogridEngine.Kinds;
using MicrogridEngine.Numerics;
using MicrogridEngine.Solving;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The lowest peak that a store could hold through a day under one demand charge, if the day were known.
/// Generators lower it further, to the level at which their fuel for the rest of the month costs as much as the charge.
/// </summary>
internal sealed class DailyPeaks(DemandCharge charge, MicrogridCase ahead, int perDay, Storage pool, double laterDays)
{
    // The past's needs are only estimates, while the coming day's becomes a cap that is really held.
    public const int RoughRounds = 12;
    private const int ExactRounds = 40;

    // By time of day, counted from the present, whether the charge applies on any day in view.
    private readonly bool[] applies =
    [
        .. Enumerable
            .Range(0, perDay)
            .Select(time =>
                Enumerable
                    .Range(0, (ahead.HorizonSteps - time + perDay - 1) / perDay)
                    .Any(day => charge.When[(day * perDay) + time] == 1)
            ),
    ];

    /// <summary>From a full store, the need of each whole day in a past that begins at this time of day.</summary>
    public double[] NeedsOfPastDays(double[] pastKw)
    {
        // Days are cut at midnight, so that the needs do not change from one step to the next.
        double minute = ahead.Start?.Clock.TimeOfDay.TotalMinutes ?? ahead.StartMinute % TimeSpan.MinutesPerDay;
        int first = (perDay - (int)Math.Round(minute / ahead.StepMinutes)) % perDay;
        return Needs(
            [
                .. pastKw
                    .Select((kw, step) => applies[step % perDay] ? kw : double.NegativeInfinity)
                    .Skip(first)
                    .Chunk(perDay)
                    .Where(day => day.Length == perDay),
            ],
            pool.EMaxKwh[0],
            RoughRounds
        );
    }

    /// <summary>From the store as it is now, the need of the first day of a forecast.</summary>
    public double NeedOfComingDay(double[] kw) =>
        Needs(
            [
                [.. kw.Take(perDay).Select((each, step) => charge.When[step] == 1 ? each : double.NegativeInfinity)],
            ],
            pool.EInitialKwh,
            ExactRounds
        )[0];

    /// <summary>A day is its net load by step, which is minus infinity while the charge does not apply.</summary>
    private double[] Needs(double[][] days, double initialKwh, int rounds)
    {
        double highestKw = days.Select(day => day.Max()).Append(0).Max(),
            unitsKw = ahead.Generators.Sum(unit => unit.PMaxKw);
        double[] needsKw = Array.ConvertAll(days, day =>
            Bisection.LeastEnough(0, highestKw, capKw => StoreHolds(day, initialKwh, capKw), rounds)
        );
        if (unitsKw == 0 || days.Length == 0)
        {
            return needsKw;
        }

        double extraPerKwh =
            (ahead.Generators.Where(unit => unit.PMaxKw > 0).Sum(unit => unit.PMaxKw * UsualPrice.Best(unit)) / unitsKw)
            - Enumerable
                .Range(0, ahead.HorizonSteps)
                .Where(step => charge.When[step] == 1)
                .Average(step => ((MarketGrid)ahead.Grid!).ImportPrice[step]);
        double paysKw = Bisection.LeastEnough(
            0,
            highestKw,
            capKw => laterDays * extraPerKwh * FuelledHours(capKw) <= charge.PerKw,
            rounds
        );
        return Array.ConvertAll(needsKw, kw => Math.Clamp(paysKw, kw - unitsKw, kw));

        // The hours a day for which one more kW would have to be generated to hold a cap.
        double FuelledHours(double capKw) =>
            days.Zip(needsKw, (day, needKw) => needKw > capKw ? day.Count(kw => kw > capKw) * 24.0 / day.Length : 0)
                .Average();
    }

    private bool StoreHolds(double[] day, double initialKwh, double capKw)
    {
        StorePhysics physics = new(pool, ahead.StepHours);
        double roomKwh = pool.EMaxKwh[0] - pool.EMinKwh[0],
            storedKwh = Math.Max(0, initialKwh - pool.EMinKwh[0]);
        foreach (double netKw in day)
        {
            double kw = Math.Max(netKw - capKw, -pool.ChargeKw);
            storedKwh = Math.Min(roomKwh, storedKwh + physics.EnergyChange(kw));
            if (kw > pool.DischargeKw || storedKwh < 0)
            {
                return false;
            }
        }

        return true;
    }
}
