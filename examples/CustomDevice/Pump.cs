using System.Collections.Immutable;
using MicrogridEngine;

namespace Irrigation;

/// <summary>
/// A pump that is on or off, and owes some hours of running by a deadline. Its state is the hours still owed.
/// </summary>
internal sealed record Pump(double Kw, double DeadlineMinute, double CostPerMissedHour) : CustomDevice
{
    public override double MaxDrawKw => Kw;

    // Each step run saves the same penalty, until nothing is owed, so the cheapest steps that pay are the best.
    public override double? Price(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, Span<double> pKw)
    {
        double[] prices = pricePerKwh.ToArray();
        double owed = State[0];
        foreach (int step in Enumerable.Range(0, StepsLeft(horizon)).OrderBy(step => prices[step]))
        {
            if (prices[step] * Kw * horizon.StepHours < CostPerMissedHour * Math.Clamp(owed, 0, horizon.StepHours))
            {
                (pKw[step], owed) = (-Kw, owed - horizon.StepHours);
            }
        }

        // The profile is the best there is, so its net cost is the bound.
        return NetCost(horizon, pricePerKwh, pKw);
    }

    public override double? Check(DeviceHorizon horizon, ReadOnlySpan<double> pKw)
    {
        double owed = State[0];
        for (int step = 0; step < pKw.Length; step++)
        {
            bool isOn = step < StepsLeft(horizon) && Math.Abs(pKw[step] + Kw) < 1e-6;
            if (!isOn && Math.Abs(pKw[step]) > 1e-6)
            {
                return null;
            }

            owed -= isOn ? horizon.StepHours : 0;
        }

        return StepsLeft(horizon) > 0 ? CostPerMissedHour * Math.Max(0, owed) : 0;
    }

    // Missed hours are charged once, in the step that ends at the deadline.
    public override (ImmutableArray<double> State, double Cost) Advance(DeviceHorizon horizon, double pKw)
    {
        double owed = Math.Max(0, State[0] + (pKw / Kw * horizon.StepHours));
        return ([owed], StepsLeft(horizon with { Steps = 2 }) == 1 ? CostPerMissedHour * owed : 0);
    }

    private int StepsLeft(DeviceHorizon horizon) =>
        (int)Math.Clamp((DeadlineMinute - horizon.StartMinute) / horizon.StepMinutes, 0, horizon.Steps);
}
