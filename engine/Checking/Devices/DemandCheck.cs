namespace MicrogridEngine;

/// <summary>Prices a demand charge as a meter would: it averages the import through each interval, and keeps each month's highest.</summary>
internal static class DemandCheck
{
    public static void Run(DemandCharge charge, MicrogridCase window, DeviceSchedule exchange, Audit audit)
    {
        BillingClock clock = new(window);
        (int month, double paidKw, double peakKw) = (clock.MonthAt(clock.Begins(0)), charge.PeakSoFarKw, charge.PeakSoFarKw);
        (OpenInterval? open, int? peakStep) = (charge.Open, null);
        for (int step = 0; step < audit.Steps; step++)
        {
            double importKw = exchange.PKw[step] > 0 ? exchange.PKw[step] : 0;
            for (long now = clock.Begins(step), stepEnd = clock.Begins(step + 1); now < stepEnd;)
            {
                if (clock.MonthAt(now) != month)
                {
                    BillMonth();
                    (month, paidKw, peakKw, peakStep) = (clock.MonthAt(now), 0, 0, null);
                }

                long ends = clock.IntervalEnd(now, step, charge.MinutesIn(window)), span = Math.Min(ends, stepEnd) - now;
                open = open is null
                    ? new(importKw, span, charge.When[step] == 1, ends)
                    : new(open.MeanKw + ((importKw - open.MeanKw) * span / (open.Ticks + span)), open.Ticks + span, open.Counts || charge.When[step] == 1, ends);
                now += span;
                if (now == ends || (step == audit.Steps - 1 && !charge.WaitsForIntervalEnd))
                {
                    (peakKw, peakStep) = open.Counts && open.MeanKw > peakKw ? (open.MeanKw, step) : (peakKw, peakStep);
                    open = null;
                }
            }
        }

        BillMonth();
        audit.DemandMeters[charge.Field!] = new(month, peakKw, open);

        void BillMonth()
        {
            DemandPeak peak = new(charge.Field!, BillingClock.NameOf(month), peakKw, peakStep, charge.PerKw * (peakKw - paidKw));
            audit.DemandPeaks.Add(peak);
            audit.Charge(CostCategories.Demand, peak.Cost);
        }
    }
}
