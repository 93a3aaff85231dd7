using System.Globalization;
using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>
/// Reads Australia's NEM12 meter data, in which a 200 record names a channel and each 300 record is a day of it.
/// </summary>
internal sealed class Nem12File(TableReader table)
{
    private const int MinutesPerDay = 1440;

    private readonly List<MeterChannel> channels = [];
    private readonly SortedDictionary<long, int> linesByDay = [];
    private MeterChannel? channel;
    private double[]? day;
    private int minutes;
    private int shortestMinutes;

    /// <summary>Some retailers leave out the 100 record that names the format.</summary>
    public static bool Matches(List<KeptRow> opening) =>
        opening
            is [{ Cells: ["100", "NEM12", ..] }, ..]
                or [{ Cells: ["200", ..], Width: >= 9 }, { Cells: ["300", { Length: 8 }, ..] }, ..];

    public SeriesRows Read(KeptRow first, SeriesFile settings)
    {
        table.RewindTo(first);
        do
        {
            switch (table[0])
            {
                case "200":
                    BeginChannel();
                    break;
                case "300":
                    AddDay();
                    break;
                case "400" when table[3] is ['N', ..]:
                    ClearIntervals();
                    break;
                case not ("100" or "400" or "500" or "900"):
                    throw table.Fault(
                        table.Line,
                        $"a NEM12 record begins with 100, 200, 300, 400, 500 or 900, but this with "
                            + $"{Wording.Quoted(table[0])}"
                    );
            }
        } while (table.MoveNext());

        int perDay =
            linesByDay.Count > 0
                ? MinutesPerDay / shortestMinutes
                : throw new InputException($"{table.File}: this NEM12 file has no 300 record, and so no readings.");
        long count = (long)linesByDay.Count * perDay;
        if (count > Sizes.MostRows || count * channels.Count > Sizes.MostValues)
        {
            throw table.Fault(
                table.Line,
                $"a table may have at most {Sizes.MostRows} rows and {Sizes.MostValues} values"
            );
        }

        bool hasSeveralSites = channels.Exists(other => other.Site != channels[0].Site);
        return new()
        {
            Settings = settings,
            Clocks = linesByDay
                .Keys.SelectMany(date =>
                    Enumerable.Range(0, perDay).Select(slot => date + (slot * TimeSpan.TicksPerDay / perDay))
                )
                .ToArray(),
            Lines = linesByDay.Values.SelectMany(line => Enumerable.Repeat(line, perDay)).ToArray(),
            Columns =
            [
                .. channels.Select(each =>
                    Column(each, settings.Prefix + (hasSeveralSites ? $"{each.Site} " : "") + each.Suffix, perDay)
                ),
            ],

            // Western Power's network is outside the national market, and keeps the time of Perth.
            Stated = first[3] is "WPNTKS" ? new(TimeSpan.FromHours(8)) : StatedTimes.AustralianMarket,
            Notes = ["It is NEM12 meter data, with a column for each channel."],
        };
    }

    private void BeginChannel()
    {
        (string site, string suffix, string unit) = (table[1].ToString(), table[4].ToString(), table[7].ToString());
        minutes =
            Whole(8) is > 0 and var length && MinutesPerDay % length == 0
                ? length
                : throw table.Fault(
                    table.Line,
                    "the length of an interval must be minutes that "
                        + $"divide a day, but is {Wording.Quoted(table[8])}"
                );
        shortestMinutes = (int)System.Numerics.BigInteger.GreatestCommonDivisor(shortestMinutes, minutes);
        (channel, day) = (channels.Find(known => known.Site == site && known.Suffix == suffix), null);
        if (channel is null)
        {
            channel =
                channels.Count < Sizes.MostBlocks
                    ? new(site, suffix, unit, [])
                    : throw table.Fault(table.Line, $"a file may have at most {Sizes.MostBlocks} channels");
            channels.Add(channel);
        }
        else if (!channel.Unit.Equals(unit, StringComparison.OrdinalIgnoreCase))
        {
            throw table.Fault(
                table.Line,
                $"the channel {Wording.Quoted(suffix)} changes "
                    + $"its unit from {Wording.Quoted(channel.Unit)} to "
                    + $"{Wording.Quoted(unit)}"
            );
        }
    }

    private void AddDay()
    {
        if (
            channel is null
            || !DateTime.TryParseExact(
                table[1],
                "yyyyMMdd",
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateTime date
            )
            || date.Year is < 1900 or > 9000
        )
        {
            throw table.Fault(
                table.Line,
                "a 300 record must follow a 200 record, and begin with a date such as 20240131"
            );
        }

        day = new double[MinutesPerDay / minutes];
        if (table[2 + day.Length] is not [var quality and >= 'A' and <= 'Z', ..])
        {
            throw table.Fault(
                table.Line,
                $"a day of {minutes}-minute intervals must have "
                    + $"{day.Length} values and then a letter for their "
                    + "quality"
            );
        }

        for (int slot = 0; slot < day.Length; slot++)
        {
            ReadOnlySpan<char> cell = table[2 + slot];
            day[slot] =
                quality == 'N' || cell.IsEmpty ? ColumnCells.Missing
                : NumberText.TryParse(cell, out double value, out _) ? value
                : ColumnCells.Bad;
        }

        // A day that is sent again is a correction.
        channel.Days[date.Ticks] = day;
        linesByDay.TryAdd(date.Ticks, table.Line);
    }

    /// <summary>The quality N marks intervals that were not read, and that hold 0 only to fill their place.</summary>
    private void ClearIntervals()
    {
        (int from, int to) = (Whole(1), Whole(2));
        if (day is null || from < 1 || to < from || to > day.Length)
        {
            throw table.Fault(table.Line, "a 400 record must name intervals of the 300 record above it");
        }

        day.AsSpan((from - 1)..to).Fill(ColumnCells.Missing);
    }

    private int Whole(int column) =>
        int.TryParse(table[column], NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : 0;

    /// <summary>A longer interval's energy is shared among the shortest intervals of the file.</summary>
    private ColumnCells Column(MeterChannel each, string name, int perDay)
    {
        bool isEnergy = each.Unit is [.., 'h' or 'H'];
        double[] values =
        [
            .. linesByDay.Keys.SelectMany(date =>
                each.Days.GetValueOrDefault(date) is { } given
                    ? given.SelectMany(value =>
                        Enumerable.Repeat(isEnergy ? value / (perDay / given.Length) : value, perDay / given.Length)
                    )
                    : Enumerable.Repeat(ColumnCells.Missing, perDay)
            ),
        ];
        return ColumnCells.Of(name, values) with { Unit = EnergyUnit.In($"[{each.Unit}]") };
    }

    private sealed record MeterChannel(string Site, string Suffix, string Unit, Dictionary<long, double[]> Days);
}
