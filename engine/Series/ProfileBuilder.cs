namespace MicrogridEngine.Series;

/// <summary>Makes a column's profile: it turns energy into power, and fills the gaps that may be filled.</summary>
internal sealed class ProfileBuilder(SeriesTable table, ColumnCells cells, MissingValues missing)
{
    private readonly double longestShortGap = (table.Source?.Settings.MaxGapMinutes ?? 0) * TimeSpan.TicksPerMinute;
    private readonly List<long> starts = [];
    private readonly List<double> values = [];
    private readonly Dictionary<int, Flaw> flaws = [];

    public static Profile Build(SeriesTable table, ColumnCells cells, SeriesKind kind, MissingValues missing) =>
        kind == SeriesKind.Mean && table.IsEven && cells.IsComplete ? new(table.Times, cells.Values, table.End)
        : kind == SeriesKind.Total ? new ProfileBuilder(table, cells, missing).FromMeter()
        : new ProfileBuilder(table, cells, missing).FromIntervals(isEnergy: kind == SeriesKind.Energy);

    private static double Hours(long ticks) => ticks / (double)TimeSpan.TicksPerHour;

    private Profile FromIntervals(bool isEnergy)
    {
        long reached = table.First;
        double before = double.NaN;
        int firstBlank = -1;
        int stride = Stride();
        long step = table.StepOf(0);
        for (int row = 0; row < table.Times.Length; row++)
        {
            (long time, long length) = (table.Times.Span[row], stride * table.LengthOf(row));
            double value = cells.Values.Span[row] / (isEnergy ? Hours(length) : 1);
            if (double.IsNaN(value))
            {
                firstBlank = firstBlank < 0 ? row : firstBlank;
                continue;
            }

            value = double.IsFinite(value) ? value : double.NaN;
            if (time > reached)
            {
                AddGap(new(FlawKind.LongGap, reached, time) { Row = firstBlank, RowTicks = step }, before, value);
            }

            Add(time, value, double.IsNaN(value) ? new(FlawKind.BadCell, time, time + length) { Row = row } : null);
            (reached, before, firstBlank, step) = (time + length, value, -1, table.StepOf(row));
        }

        AddGap(new(FlawKind.LongGap, reached, table.End) { Row = firstBlank, RowTicks = step }, before, double.NaN);
        return Finish(table.End);
    }

    /// <summary>
    /// How many rows each value stands for, in a column that has a value only every so many, such as on the hour.
    /// </summary>
    private int Stride()
    {
        ReadOnlySpan<double> column = cells.Values.Span;
        int stride =
            column.Length > 1 && missing == MissingValues.Error && table.Source is { TimeIsEnd: false }
                ? column[1..].IndexOfAnyExcept(ColumnCells.Missing) + 1
                : 1;
        bool isRegular =
            stride > 1
            && stride * table.RowTicks <= TimeSpan.TicksPerHour
            && column.Length >= 3 * stride
            && !double.IsNaN(column[0]);
        for (int row = 0; row < column.Length && isRegular; row++)
        {
            isRegular =
                double.IsNaN(column[row]) || (table.Times.Span[row] - table.First) % (stride * table.RowTicks) == 0;
        }

        return isRegular ? stride : 1;
    }

    /// <summary>A meter is read at instants, so its power is known only from the first reading to the last.</summary>
    private Profile FromMeter()
    {
        MeterReadings meter = new(cells);

        // The last good reading is in row previous, at the time reached. Since then, blank and bad are the first rows
        // that are empty or no number, or -1.
        (long reached, int previous, int blank, int bad, bool strays) = (ReadAt(0), -1, -1, -1, false);
        for (int row = 0; row < table.Times.Length; row++)
        {
            (long time, double reading) = (Math.Max(ReadAt(row), reached + Math.Sign(row)), cells.Values.Span[row]);
            if (meter.IsStray(row))
            {
                strays = true;
                continue;
            }

            (blank, bad) = (
                blank < 0 && double.IsNaN(reading) ? row : blank,
                bad < 0 && double.IsInfinity(reading) ? row : bad
            );
            if (!double.IsFinite(reading) && row + 1 < table.Times.Length)
            {
                continue;
            }

            Flaw gap = new(bad < 0 ? FlawKind.LongGap : FlawKind.BadCell, reached, time)
            {
                Row = bad < 0 ? blank : bad,
            };
            if (bad >= 0 || previous < 0 || !double.IsFinite(reading))
            {
                bool isFilled = bad < 0 && missing != MissingValues.Error;
                AddUnlessEmpty(gap, isFilled ? 0 : double.NaN, isFilled ? null : gap);
            }
            else
            {
                double before = cells.Values.Span[previous];
                bool restarts = reading < before && meter.HasRestarted(before, reading);
                FlawKind? fault =
                    restarts ? FlawKind.MeterRestarts
                    : reading < before ? FlawKind.MeterFalls
                    : strays ? FlawKind.StrayReading
                    : null;
                long gapTicks = strays ? 0 : time - reached - table.LengthOf(previous);
                AddRise(gap, restarts ? reading : Math.Max(0, reading - before), gapTicks, fault);
            }

            (reached, previous, blank, bad, strays) = (time, row, -1, -1, false);
        }

        return Finish(reached);

        long ReadAt(int row) => table.Times.Span[row] + (table.Source is { TimeIsEnd: true } ? table.StepOf(row) : 0);
    }

    /// <summary>However a meter's gap is filled, the energy that it counted is kept.</summary>
    private void AddRise(Flaw between, double rise, long gapTicks, FlawKind? fault)
    {
        double power = rise / Hours(between.To - between.From);
        Flaw? fall = fault is null ? null : between with { Kind = fault.Value };
        if (gapTicks <= longestShortGap || missing == MissingValues.Interpolate)
        {
            Add(
                between.From,
                power,
                fall ?? (gapTicks > 0 && gapTicks <= longestShortGap ? between with { Kind = FlawKind.ShortGap } : null)
            );
        }
        else if (missing == MissingValues.Error)
        {
            Add(between.From, double.NaN, between);
        }
        else
        {
            Add(between.From, 0, fall);
            Add(between.From + gapTicks, rise / Hours(between.To - between.From - gapTicks), null);
        }
    }

    private void AddGap(Flaw gap, double before, double after)
    {
        long length = gap.To - gap.From;
        bool hasEnds = !double.IsNaN(before) && !double.IsNaN(after),
            isShort = length <= longestShortGap;
        if (hasEnds && (isShort || missing == MissingValues.Interpolate))
        {
            double rise = (after - before) * gap.RowTicks / (length + gap.RowTicks);
            AddUnlessEmpty(
                gap,
                double.NaN,
                gap with
                {
                    Kind = isShort ? FlawKind.ShortGap : FlawKind.Bridged,
                    Before = before,
                    RisePerRow = rise,
                }
            );
            return;
        }

        double value = missing switch
        {
            MissingValues.Error => double.NaN,
            MissingValues.Zero => 0,
            _ => double.IsNaN(before) ? after : before,
        };
        AddUnlessEmpty(gap, value, double.IsNaN(value) ? gap : null);
    }

    private void AddUnlessEmpty(Flaw gap, double value, Flaw? flaw)
    {
        if (gap.To > gap.From)
        {
            Add(gap.From, value, flaw);
        }
    }

    private void Add(long start, double value, Flaw? flaw)
    {
        if (flaw is not null)
        {
            flaws[starts.Count] = flaw;
        }

        starts.Add(start);
        values.Add(value);
    }

    private Profile Finish(long end) => new(starts.ToArray(), values.ToArray(), end) { Flaws = flaws };
}
