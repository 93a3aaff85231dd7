using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>
/// Named columns of numbers over time, which any number of devices and cases may share. A row's time is the start of
/// its interval. A step shorter than the rows holds a row's value, and a longer one takes their time-weighted mean.
/// </summary>
public sealed class SeriesSet
{
    private SeriesSet(ImmutableArray<SeriesTable> tables) => Tables = tables;

    /// <summary>The set with no columns.</summary>
    public static SeriesSet Empty { get; } = new([]);

    internal ImmutableArray<SeriesTable> Tables { get; }

    /// <summary>Reads CSV files that have a header row and a column of ISO 8601 times, and joins them by instant.</summary>
    /// <param name="paths">The files.</param>
    /// <param name="timeZone">The IANA name of the zone for times without an offset.</param>
    /// <exception cref="InputException">A file cannot be read, or its header or times are not valid.</exception>
    public static SeriesSet Load(IEnumerable<string> paths, string? timeZone = null)
    {
        ArgumentNullException.ThrowIfNull(paths);
        try
        {
            TimeZoneInfo? zone = SiteClock.FindZone(timeZone);
            return new([.. paths.Distinct().Select(path => SeriesCsv.Read(path, zone))]);
        }
        catch (FieldException fault)
        {
            throw fault.InFile(null);
        }
    }

    /// <summary>Makes a set from columns of equal length, whose rows are equally spaced in elapsed time. The values are copied.</summary>
    /// <param name="start">The time of the first row.</param>
    /// <param name="stepMinutes">The length of a row.</param>
    /// <param name="columns">The values, by the column's name.</param>
    /// <exception cref="InputException">The columns are empty or differ in length, or the times are not valid.</exception>
    public static SeriesSet FromColumns(Timestamp start, double stepMinutes, IReadOnlyDictionary<string, double[]> columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        int rows = columns.Values.Select(values => values?.Length ?? 0).DefaultIfEmpty().Max();
        if (rows == 0 || columns.Values.Any(values => values?.Length != rows))
        {
            throw new InputException("A series needs at least one column, and the same number of values, at least one, in each.");
        }

        if (!start.IsValid || !(stepMinutes >= Sizes.ShortestStepMinutes && rows * stepMinutes <= (DateTime.MaxValue - start.Clock).TotalMinutes))
        {
            throw new InputException($"A series needs a valid start and a step of at least {Wording.Number(Sizes.ShortestStepMinutes)} minutes, and must end by the year 9999.");
        }

        double stepTicks = stepMinutes * TimeSpan.TicksPerMinute;
        long[] times = new long[rows];
        for (int row = 0; row < rows; row++)
        {
            times[row] = start.Ticks + (long)Math.Round(row * stepTicks);
        }

        return new([new SeriesTable
        {
            Times = times,
            RowTicks = (long)Math.Ceiling(stepTicks),
            Offset = start.Offset,
            Columns = [.. columns.Select(column => new ColumnCells(column.Key, column.Value.ToArray()))],
        }]);
    }

    /// <summary>The columns of this set and of another, which may have other steps and another range.</summary>
    public SeriesSet Join(SeriesSet other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return new([.. Tables, .. other.Tables]);
    }

    /// <summary>The set with any times that lack an offset read in a zone.</summary>
    internal SeriesSet InZone(TimeZoneInfo? zone) => zone is null ? this : new([.. Tables.Select(table => table.InZone(zone))]);

    /// <summary>The latest first row, or null with no columns.</summary>
    internal Timestamp? CommonStart()
    {
        if (Tables.MaxBy(table => table.First) is not { } latest)
        {
            return null;
        }

        return Tables.All(table => table.End > latest.First)
            ? latest.TimeOf(latest.First)
            : throw new FieldException("series_files", $"the files do not overlap in time: {string.Join("; ", Tables.Select(table => table.DescribeRange()))}");
    }

    /// <summary>The one column of this name, for the field that uses it. Case and outer spaces count only where they tell columns apart.</summary>
    internal SeriesColumn Find(string name, string field)
    {
        SeriesColumn[] all = [.. Tables.SelectMany(table => table.Columns.Select(cells => new SeriesColumn(table, cells)))];
        SeriesColumn[] alike = Array.FindAll(all, column => column.Name.AsSpan().Trim().Equals(name.AsSpan().Trim(), StringComparison.OrdinalIgnoreCase));
        SeriesColumn[] exact = Array.FindAll(alike, column => column.Name == name);
        return (exact.Length > 0 ? exact : alike) switch
        {
            [var only] => only,
            [var one, var other, ..] => throw new FieldException(
                field,
                $"the column {Wording.Quoted(name)} is ambiguous: " + (ReferenceEquals(one.Table, other.Table) ? $"{one.Table.Label} has it twice" : $"it is in both {one.Table.Label} and {other.Table.Label}")),
            _ when all.Length == 0 => throw new FieldException(field, $"uses the series {Wording.Quoted(name)}, but the case has no series_files"),
            _ => throw new FieldException(
                field,
                $"there is no column {Wording.Quoted(name)} in {string.Join(" or ", Tables.Select(table => table.Label))}; the nearest is {Wording.Quoted(Wording.Nearest(name, all.Select(column => column.Name)))}"),
        };
    }
}
