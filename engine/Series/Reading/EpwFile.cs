using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>Reads an EnergyPlus weather file, whose columns have fixed places and no headings.</summary>
internal static class EpwFile
{
    /// <summary>
    /// Each column's name, which is pvlib's, its place, and the code from which on a value is missing.
    /// </summary>
    private static readonly (string Name, int Column, double Missing)[] Fields =
    [
        ("ghi", 13, 9999),
        ("dni", 14, 9999),
        ("dhi", 15, 9999),
        ("temp_air", 6, 99.9),
        ("temp_dew", 7, 99.9),
        ("relative_humidity", 8, 999),
        ("atmospheric_pressure", 9, 999999),
        ("wind_direction", 20, 999),
        ("wind_speed", 21, 999),
        ("total_sky_cover", 22, 99),
    ];

    /// <summary>The last line of the header, if this is such a file.</summary>
    public static KeptRow? DataPeriods(List<KeptRow> opening) =>
        opening[0][0] is "LOCATION" ? opening.Find(row => row[0] is "DATA PERIODS") : null;

    public static SeriesRows Read(TableReader table, KeptRow location, KeptRow periods, SeriesFile settings)
    {
        int perHour = Whole(periods, 2, 1, 60);
        List<long> clocks = [];
        List<int> lines = [];
        List<double>[] columns = Array.ConvertAll(Fields, _ => new List<double>());
        for (table.RewindTo(periods); table.MoveNext(); )
        {
            // Hour 1 is the one that ends at 01:00, and a minute is likewise the end of its part of the hour.
            WrittenTime date = new()
            {
                Year = Whole(table, 0, 2, 9998),
                Month = Whole(table, 1, 1, 12),
                Day = Whole(table, 2, 1, 31),
            };
            int minute =
                (60 * (Whole(table, 3, 1, 24) - 1))
                + (perHour == 1 ? 0 : Whole(table, 4, 60 / perHour, 60) - (60 / perHour));
            clocks.Add(
                date.Ticks(dayFirst: true) is >= 0 and var day
                    ? day + (minute * TimeSpan.TicksPerMinute)
                    : throw table.Fault(table.Line, "there is no such date")
            );
            lines.Add(table.Line);
            for (int field = 0; field < Fields.Length; field++)
            {
                ReadOnlySpan<char> cell = table[Fields[field].Column];
                bool isNumber = NumberText.TryParse(cell, out double value, out _);
                bool isMissing = cell.IsEmpty || (isNumber && value >= Fields[field].Missing);
                columns[field]
                    .Add(
                        isMissing ? ColumnCells.Missing
                        : isNumber ? value
                        : ColumnCells.Bad
                    );
            }
        }

        return new()
        {
            Settings = settings,
            Clocks = clocks.ToArray(),
            Lines = lines.ToArray(),
            Columns =
            [
                .. Fields.Zip(columns, (field, values) => ColumnCells.Of(settings.Prefix + field.Name, [.. values])),
            ],
            IsTypical = true,
            Stated = StatedTimes.InHours(location[8].ToString()),
            Notes = ["It is an EPW weather file, in W/m², °C, Pa and m/s."],
        };

        int Whole(TableRow row, int column, int least, int most) =>
            NumberText.TryParse(row[column], out double number, out _)
            && double.IsInteger(number)
            && number >= least
            && number <= most
                ? (int)number
                : throw table.Fault(
                    row.Line,
                    $"column {column + 1} of an EPW file must hold a "
                        + $"whole number from {least} to {most}, but holds "
                        + $"{Wording.Quoted(row[column])}"
                );
    }
}
