using System.Text.Json.Serialization;

namespace MicrogridEngine.Model;

/// <summary>What a demand charge has recorded by the end of a window.</summary>
internal sealed record DemandMeter(int Month, double PeakKw, OpenInterval? Open)
{
    /// <summary>With a ratchet, the peaks of the months before. The latest comes last.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? PastKw { get; init; }
}

/// <summary>What a tariff has recorded by the end of a window, beside its peaks.</summary>
/// <param name="Month">The month, as <see cref="BillingClock.MonthAt"/> counts it.</param>
/// <param name="Kwh">
/// By period, the month's import. Under net metering it is less the export, and less any surplus of earlier months.
/// </param>
/// <param name="MonthShare">The share of the month that has been metered.</param>
/// <param name="MonthCost">What that has cost, before any minimum.</param>
/// <param name="YearShare">The share of the calendar year that has been metered.</param>
/// <param name="YearCost">What that has cost, before the year's minimum.</param>
internal sealed record EnergyMeter(
    int Month,
    double[] Kwh,
    double MonthShare = 0,
    double MonthCost = 0,
    double YearShare = 0,
    double YearCost = 0
)
{
    /// <summary>The meter once a month has come, with nothing metered meanwhile.</summary>
    public EnergyMeter In(int month, Tariff tariff)
    {
        // The case may have been edited since the meter was stored.
        if (Kwh.Length != tariff.Energy.Length)
        {
            return (this with { Kwh = [Kwh.Sum(), .. new double[tariff.Energy.Length - 1]] }).In(month, tariff);
        }

        if (month == Month)
        {
            return this;
        }

        double[] kwh = month > Month ? Kwh : new double[Kwh.Length];
        for (int ended = Month; ended < month && Array.Exists(kwh, net => net != 0); ended++)
        {
            double[] next = new double[kwh.Length];
            for (int period = 0; period < kwh.Length; period++)
            {
                if (kwh[period] < 0 && tariff.HeirOf(period, ended) is { } heir)
                {
                    next[heir] += kwh[period];
                }
            }

            kwh = next;
        }

        return month / 12 == Month / 12 ? new(month, kwh, 0, 0, YearShare, YearCost) : new(month, kwh);
    }
}
