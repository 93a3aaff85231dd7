using MicrogridEngine.Common;

namespace MicrogridEngine.Examples;

/// <summary>
/// A made-up year of five-minute profiles at 40 degrees north, each as a share of its rating. Plants of a kind share
/// their weather and differ in its detail. A column is the same whichever others are asked for.
/// </summary>
internal static class SyntheticYear
{
    private const int RowsPerHour = 12,
        RowsPerDay = 24 * RowsPerHour,
        Days = 366,
        Rows = Days * RowsPerDay;
    private const double Latitude = 40 * Math.PI / 180;
    private static readonly DateTime FirstDay = new(2020, 1, 1);

    private enum ProfileKind
    {
        Load,
        Solar,
        Wind,
        Home,
    }

    /// <summary>
    /// The columns <c>load_1</c> (homes), <c>load_2</c> (offices), <c>load_3</c> (industry), <c>pv_N</c> and
    /// <c>wind_N</c>.
    /// </summary>
    public static SeriesSet Generate(int loads, int solar, int wind) =>
        SeriesSet.FromColumns(new(FirstDay), 60.0 / RowsPerHour, Columns(loads, solar, wind));

    /// <summary>
    /// The columns <c>load_1</c> and <c>pv_1</c>, with a market's <c>hourly_price</c> and the weather's
    /// <c>outdoor_c</c>.
    /// </summary>
    public static SeriesSet GenerateHome()
    {
        Dictionary<string, double[]> columns = Columns(loads: 1, solar: 1, wind: 0);
        double[] market = Stream(ProfileKind.Home, 1).Autoregressive(Days * 24, 18),
            weather = Stream(ProfileKind.Home, 2).Autoregressive(Days * 24, 60);
        columns["hourly_price"] = ByHour(
            (day, hour, index) =>
                0.2
                + (0.04 * market[index])
                + ((IsWeekend(day) ? 0.5 : 1) * ((0.09 * Peak(hour, 8, 2)) + (0.2 * Peak(hour, 18.5, 2.2))))
                - (0.07 * (Peak(hour, 3, 3) + Peak(hour, 13, 2)))
        );
        columns["outdoor_c"] = ByHour(
            (day, hour, index) =>
                10
                - (8 * Math.Cos(YearAngle(day - 20)))
                + (4 * Math.Cos((hour - 15) * Math.PI / 12))
                + (2.5 * weather[index])
        );
        return SeriesSet.FromColumns(new(FirstDay), 60.0 / RowsPerHour, columns);

        static double[] ByHour(Func<int, double, int, double> valueAt) =>
            [
                .. Enumerable
                    .Range(0, Days * 24)
                    .SelectMany(index =>
                        Enumerable.Repeat(Math.Round(valueAt(index / 24, (index % 24) + 0.5, index), 3), RowsPerHour)
                    ),
            ];
    }

    public static Dictionary<string, double[]> Columns(int loads, int solar, int wind)
    {
        Dictionary<string, double[]> columns = [];
        Add("load", ProfileKind.Load, loads, weatherHours: 72, Load);
        Add("pv", ProfileKind.Solar, solar, weatherHours: 20, Solar);
        Add("wind", ProfileKind.Wind, wind, weatherHours: 14, Wind);
        return columns;

        void Add(
            string stem,
            ProfileKind kind,
            int count,
            int weatherHours,
            Func<int, double[], SplitMix, double[]> profile
        )
        {
            double[] weather = Stream(kind, 0).Autoregressive(count > 0 ? Rows : 0, weatherHours * RowsPerHour);
            for (int number = 1; number <= count; number++)
            {
                columns[$"{stem}_{number}"] = profile(number, weather, Stream(kind, number));
            }
        }
    }

    private static SplitMix Stream(ProfileKind kind, int number) => new((ulong)(2020_000 + (100 * (int)kind) + number));

    private static double[] Load(int number, double[] weather, SplitMix random)
    {
        double[] noise = random.Autoregressive(Rows, 2 * RowsPerHour);
        double[] weekday = OverADay(hour => LoadShape(number, hour, working: true)),
            weekend = OverADay(hour => LoadShape(number, hour, working: false));

        // Heating in January, and a higher peak for cooling in July.
        double[] season = OverAYear(day =>
            0.82 + (0.09 * Math.Cos(2 * YearAngle(day - 15))) - (0.03 * Math.Cos(YearAngle(day - 15)))
        );
        return Tabulate(
            (day, row) =>
                (IsWeekend(day) ? weekend : weekday)[row % RowsPerDay]
                * season[day]
                * (1 + (0.04 * weather[row]) + (0.03 * noise[row]))
        );
    }

    /// <summary>The mean day of the column <c>load_N</c>.</summary>
    public static double LoadShape(int number, double hour, bool working) =>
        number switch
        {
            1 => 0.36
                + (0.22 * Peak(hour, working ? 7.5 : 10, 2.2))
                + (0.08 * Peak(hour, 13, 3))
                + (0.5 * Peak(hour, 19, 2.8)),
            2 => 0.4 + ((working ? 0.42 : 0.15) * (Peak(hour, 10.5, 3) + Peak(hour, 15.5, 3))),
            _ => 0.5 + ((working ? 0.3 : 0.1) * Peak(hour, 13, 6)),
        };

    private static double[] Solar(int number, double[] weather, SplitMix random)
    {
        double[] clouds = random.Autoregressive(Rows, RowsPerHour / 2.0),
            hourAngle = OverADay(hour => Math.Cos((hour - 12) * Math.PI / 12));

        // The sine of the sun's height is sin(latitude) sin(declination) + cos(latitude) cos(declination) cos(hour
        // angle).
        double[] declination = OverAYear(day => -0.409 * Math.Cos(YearAngle(day + 10)));
        double[] mean = [.. declination.Select(angle => Math.Sin(Latitude) * Math.Sin(angle))],
            swing = [.. declination.Select(angle => Math.Cos(Latitude) * Math.Cos(angle))];
        return Tabulate(
            (day, row) =>
            {
                double sunHeight = Math.Max(0, mean[day] + (swing[day] * hourAngle[row % RowsPerDay]));
                double clearSky = 1.08 * sunHeight * sunHeight / (sunHeight + 0.12);

                // Clear and overcast days saturate the cover. On the days between, passing clouds make it ramp.
                double cover = Math.Clamp(0.1 + (0.6 * weather[row]) + (0.35 * clouds[row]), 0, 1);
                return clearSky * (1 - (0.8 * cover));
            }
        );
    }

    private static double[] Wind(int number, double[] weather, SplitMix random)
    {
        const double CutIn = 3,
            Rated = 12;
        double[] gusts = random.Autoregressive(Rows, RowsPerHour),
            season = OverAYear(day => 7.2 + Math.Cos(YearAngle(day - 15)));
        return Tabulate(
            (day, row) =>
            {
                double speed = Math.Clamp(season[day] + (3 * weather[row]) + (0.8 * gusts[row]), CutIn, Rated);
                return (Cube(speed) - Cube(CutIn)) / (Cube(Rated) - Cube(CutIn));
            }
        );

        static double Cube(double x) => x * x * x;
    }

    /// <summary>Four decimals keep a written file short, and make it read back exactly.</summary>
    private static double[] Tabulate(Func<int, int, double> valueAt)
    {
        double[] values = new double[Rows];
        for (int row = 0; row < Rows; row++)
        {
            values[row] = Math.Round(Math.Clamp(valueAt(row / RowsPerDay, row), 0, 1) * 1e4) / 1e4;
        }

        return values;
    }

    private static double[] OverADay(Func<double, double> valueAt) =>
        [.. Enumerable.Range(0, RowsPerDay).Select(row => valueAt(Hour(row)))];

    private static double[] OverAYear(Func<int, double> valueAt) => [.. Enumerable.Range(0, Days).Select(valueAt)];

    private static double Hour(int row) => ((row % RowsPerDay) + 0.5) / RowsPerHour;

    private static double YearAngle(int day) => 2 * Math.PI * day / Days;

    private static bool IsWeekend(int day) =>
        (((int)FirstDay.DayOfWeek + day) % 7) is (int)DayOfWeek.Saturday or (int)DayOfWeek.Sunday;

    /// <summary>A bell around an hour of the day, which wraps at midnight.</summary>
    private static double Peak(double hour, double centre, double width) =>
        Math.Exp(-Math.Pow(Math.IEEERemainder(hour - centre, 24) / width, 2));
}
