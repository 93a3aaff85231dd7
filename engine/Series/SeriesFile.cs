using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Series;
using MicrogridEngine.Tables;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>
/// A file of series: CSV, gzipped CSV, xlsx, Parquet, NEM12 or EPW. A setting that is null is found from the file.
/// </summary>
/// <param name="Path">Where the file is.</param>
public sealed record SeriesFile(string Path)
{
    /// <summary>What is put before the names of its columns.</summary>
    public string Prefix { get; init; } = "";

    /// <summary>The IANA name of the zone for its times without an offset; by default the case's.</summary>
    public string? TimeZone { get; init; }

    /// <summary>The name of the column that holds the time, or the date.</summary>
    public string? TimeColumn { get; init; }

    /// <summary>Whether a row's time is the end of its interval.</summary>
    public bool? TimeIsEnd { get; init; }

    /// <summary>Whether 01/02/2024 is the first of February.</summary>
    public bool? DayFirst { get; init; }

    /// <summary>The decimal mark: a point or a comma.</summary>
    public string? DecimalMark { get; init; }

    /// <summary>Which of several tables in the file to read, counted from 1.</summary>
    public int? Block { get; init; }

    /// <summary>The time to which its first row is moved.</summary>
    public Timestamp? StartsAt { get; init; }

    /// <summary>Whether it stands for every year, and is matched by month, day and standard time.</summary>
    public bool? TypicalYear { get; init; }

    /// <summary>The longest gap that is interpolated.</summary>
    public double MaxGapMinutes { get; init; } = 60;

    internal static FieldTable<SeriesFile> Fields { get; } =
        new FieldTable<SeriesFile>(new(""))
            .Required("path", Name, f => f.Path, (f, v) => f with { Path = v }, "The file, relative to the case.")
            .Optional(
                "prefix",
                Text,
                f => f.Prefix,
                (f, v) => f with { Prefix = v },
                "What is put before the names of its columns."
            )
            .Optional(
                "time_zone",
                Zone.OrAbsent(),
                f => f.TimeZone,
                (f, v) => f with { TimeZone = v },
                "The IANA name of the zone for its times without an offset; by default the case's."
            )
            .Optional(
                "time_column",
                Name.OrAbsent(),
                f => f.TimeColumn,
                (f, v) => f with { TimeColumn = v },
                "The column that holds the time, or the date."
            )
            .Optional(
                "time_is_end",
                Flag.OrNone(),
                f => f.TimeIsEnd,
                (f, v) => f with { TimeIsEnd = v },
                "Whether a row's time is the end of its interval."
            )
            .Optional(
                "day_first",
                Flag.OrNone(),
                f => f.DayFirst,
                (f, v) => f with { DayFirst = v },
                "Whether 01/02/2024 is the first of February."
            )
            .Optional(
                "decimal",
                FieldType.DecimalMark.OrAbsent(),
                f => f.DecimalMark,
                (f, v) => f with { DecimalMark = v },
                "The decimal mark."
            )
            .Optional(
                "block",
                new CountType(1, Sizes.MostBlocks).OrNone(),
                f => f.Block,
                (f, v) => f with { Block = v },
                "Which of several tables in the file to read, counted from 1."
            )
            .Optional(
                "starts_at",
                new TimeType().OrNone(),
                f => f.StartsAt,
                (f, v) => f with { StartsAt = v },
                "The time to which its first row is moved."
            )
            .Optional(
                "typical_year",
                Flag.OrNone(),
                f => f.TypicalYear,
                (f, v) => f with { TypicalYear = v },
                "Whether it stands for every year, and is matched by month, day and standard time."
            )
            .Optional(
                "max_gap_minutes",
                NotNegative,
                f => f.MaxGapMinutes,
                (f, v) => f with { MaxGapMinutes = v },
                "The longest gap that is interpolated."
            );

    /// <summary>Reads the file's columns, to be used as a case's series or joined to others.</summary>
    /// <exception cref="InputException">A setting is not valid, or the file cannot be read as a series.</exception>
    public SeriesSet Load() => new([ReadTable(siteZone: null)]);

    /// <summary>Shows how the file is read, and what its columns hold before any resampling.</summary>
    /// <param name="column">The one column to show; by default all that hold numbers.</param>
    /// <exception cref="InputException">
    /// A setting is not valid, the file cannot be read as a series, or it lacks the column.
    /// </exception>
    internal SeriesSummary Describe(string? column = null) => SeriesSummary.Of(ReadTable(siteZone: null), column);

    internal SeriesTable ReadTable(ClockZone? siteZone)
    {
        try
        {
            Fields.Validate(this);
        }
        catch (FieldException fault)
        {
            throw fault.InFile(Path);
        }

        return SeriesPlacement.Place(TableReader.Read(Path, table => SeriesReader.Read(table, this)), siteZone);
    }
}
