namespace MicrogridEngine;

public sealed partial record DemandCharge
{
    /// <summary>Its field without brackets, since roles are names in an exported model.</summary>
    private string Role => string.Concat(Field!.Where(letter => letter is not ('[' or ']')));

    /// <summary>The role of the variable for a peak's rise. Months count from the first in which the charge applies.</summary>
    internal string RiseRole(int month) => $"{Role}_rise{month}";

    /// <summary>Writes each month's rise of the peak, given each step's import: its variable, if it has one, and the most that it can be.</summary>
    internal void Formulate(FormulationBuilder model, int[] import, double[] mostImportKw)
    {
        model.Price(PerKw / (model.Steps * model.Hours));
        string role = Role;
        int[] endedIn = new int[model.Steps];
        foreach ((int index, IGrouping<int, Interval> month) in IntervalsIn(model.Site).GroupBy(interval => interval.Month).Index())
        {
            double paidKw = month.First().PaidKw, mostRise = month.Max(interval => interval.MeanOf(mostImportKw)) - paidKw;
            if (mostRise <= 0)
            {
                continue;
            }

            int rise = model.Linking(RiseRole(index), month.First().Shares[0].Step, 0, mostRise, PerKw);
            foreach (Interval interval in month)
            {
                foreach ((int step, double share) in interval.Shares.Where(part => import[part.Step] != Variable.None))
                {
                    model.Term(share, import[step]);
                }

                int last = interval.Shares[^1].Step;
                model.Term(-1, rise).AtMost(paidKw - interval.PastKw, $"{role}_interval{endedIn[last]++}", last);
            }
        }
    }

    /// <summary>The intervals that count. One that the window cuts short has the mean of the part that is known.</summary>
    internal IEnumerable<Interval> IntervalsIn(MicrogridCase window)
    {
        BillingClock clock = new(window);
        int firstMonth = clock.MonthAt(clock.Begins(0)), step = 0;
        (int Month, int Step) lastWithinStep = (-1, -1);
        OpenInterval? past = Open;
        for (long from = clock.Begins(0), last = clock.Begins(window.HorizonSteps); from < last; past = null)
        {
            long to = Math.Min(last, clock.IntervalEnd(from, step, MinutesIn(window)));
            double length = to - from + (past?.Ticks ?? 0);
            int month = clock.MonthAt(from);
            List<(int Step, double Share)> shares = [];
            while (from < to)
            {
                long next = Math.Min(to, clock.Begins(step + 1));
                shares.Add((step, (next - from) / length));
                (from, step) = (next, next == clock.Begins(step + 1) ? step + 1 : step);
            }

            // Intervals that lie within one step all have its import, so one stands for them.
            bool isWithinStep = shares.Count == 1 && past is null, isRepeat = isWithinStep && lastWithinStep == (month, shares[0].Step);
            lastWithinStep = isWithinStep ? (month, shares[0].Step) : lastWithinStep;
            if (!isRepeat && (past?.Counts is true || shares.Exists(part => When[part.Step] == 1)))
            {
                yield return new(month, month == firstMonth ? PeakSoFarKw : 0, past is null ? 0 : past.MeanKw * past.Ticks / length, [.. shares]);
            }
        }
    }

    /// <summary>An interval whose mean is <c>PastKw</c> plus a share of some steps' imports. <c>PaidKw</c> is its month's peak so far.</summary>
    internal sealed record Interval(int Month, double PaidKw, double PastKw, (int Step, double Share)[] Shares)
    {
        public double MeanOf(IReadOnlyList<double> gridKw) => PastKw + Shares.Sum(part => part.Share * Math.Max(0, gridKw[part.Step]));
    }
}
