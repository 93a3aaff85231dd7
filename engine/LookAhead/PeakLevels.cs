using MicrogridEngine.Forecasting;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The peaks to which the look-ahead may raise one demand charge, and what each raise costs. A kW is charged only with
/// the probability that no later day of the month would have needed it anyway.
/// </summary>
internal sealed class PeakLevels
{
    // The levels above the lowest, as shares of the range that the peak might have to rise through.
    private static readonly double[] Shares = [0, 0.05, 0.13, 0.32, 1];

    // A peak is free if the rest of the month stays below it with less than this probability.
    private const double FreeChance = 0.05;

    // Each past day's need is blurred by this share of the net load's spread, since a month brings days unlike any
    // seen.
    private const double Blur = 0.3;
    private const double DaysWithoutCalendar = 30;

    private readonly DemandCharge charge;
    private readonly double[] needsKw;
    private readonly double blurKw,
        laterDays,
        stepsInMonth;

    /// <summary>Lays out the levels, or only the lowest if the peak is not to be a state of the look-ahead.</summary>
    public PeakLevels(
        DemandCharge charge,
        MicrogridCase ahead,
        DailyPattern netLoad,
        Storage pool,
        double highestKw,
        double[] expectedKw,
        bool isState
    )
    {
        this.charge = charge;
        double daysLeft = ahead.Start?.Clock is { } now
            ? DateTime.DaysInMonth(now.Year, now.Month) - now.Day + 1 - now.TimeOfDay.TotalDays
            : DaysWithoutCalendar;
        stepsInMonth = ahead.Start is null ? double.PositiveInfinity : (24 * daysLeft / ahead.StepHours) - 0.5;
        laterDays = Math.Max(0, daysLeft - (ahead.HorizonSteps * ahead.StepHours / 24));
        SharedPerKw = charge.PerKw / Math.Max(1, daysLeft);
        DailyPeaks peaks = new(charge, ahead, netLoad.StepsPerDay, pool, laterDays);
        needsKw = peaks.NeedsOfPastDays(netLoad.Past);
        blurKw = needsKw.Length == 0 ? 0 : Blur * Math.Sqrt(netLoad.Residuals.Average(kw => kw * kw));

        // What even the expected day needs will be paid for in any case.
        double forcedKw = Math.Max(
            charge.PeakSoFarKw,
            peaks.NeedOfComingDay(expectedKw[..(int)Math.Clamp(Math.Ceiling(stepsInMonth), 1, expectedKw.Length)])
        );
        double lowest = Math.Max(
            forcedKw,
            laterDays > 0 && needsKw.Length > 0
                ? Bisection.LeastEnough(
                    0,
                    needsKw.Max() + (4 * blurKw),
                    kw => ChanceUnneeded(kw) >= FreeChance,
                    DailyPeaks.RoughRounds
                )
                : 0
        );
        double range = Math.Max(highestKw - lowest, Math.Min(pool.ChargeKw, highestKw));
        Kw = isState && range > 0 ? Array.ConvertAll(Shares, share => lowest + (share * range)) : [lowest];
    }

    public string Field => charge.Field!;

    public double[] Kw { get; }

    /// <summary>One day's share of the charge.</summary>
    public double SharedPerKw { get; }

    /// <summary>Each raise to the next level, the highest first, so that one pass finds the cheapest way up.</summary>
    public IEnumerable<ModeSwitch> Switches =>
        Enumerable
            .Range(1, Kw.Length - 1)
            .Reverse()
            .Select(level =>
            {
                // Simpson's rule for the integral of the probability over the raise.
                (double from, double to) = (Kw[level - 1], Kw[level]);
                double chance = (ChanceUnneeded(from) + (4 * ChanceUnneeded((from + to) / 2)) + ChanceUnneeded(to)) / 6;
                return new ModeSwitch(level - 1, level, charge.PerKw * chance * (to - from));
            });

    /// <summary>The cap in a stage at a level, or null if the charge does not apply then.</summary>
    public ImportCap? CapIn(Stage stage, int level, double stepHours) =>
        stage.Mean(charge.When) == 0 ? null
        : stage.First < stepsInMonth ? new(Kw[level], charge.PerKw / (stage.Steps * stepHours))
        // The next month's peak is not known yet. It is taken to be like this one's, and only lightly held.
        : new(Kw[0], charge.PerKw / 24);

    private double ChanceUnneeded(double kw) =>
        needsKw.Length == 0
            ? 1
            : Math.Pow(
                needsKw.Average(need =>
                    blurKw > 0 ? NetLoadChain.NormalBelow((kw - need) / blurKw)
                    : kw > need ? 1
                    : 0
                ),
                laterDays
            );
}
