using System.Collections.Immutable;
using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine.Files;

/// <summary>One of a URDB rate's tables of prices, with the period that applies in each hour.</summary>
/// <param name="Periods">By period, its tiers. A period that no hour has is left empty.</param>
/// <param name="Hours">The period by weekday or weekend, month and hour.</param>
internal sealed record UrdbStructure(UrdbStructure.Step[][] Periods, int[][][] Hours)
{
    // Programs write a tier with no end as one that ends at about 1e38.
    private const double Endless = 1e14;

    private static readonly ImmutableArray<DayKind>[] Days =
    [
        [DayKind.Monday, DayKind.Tuesday, DayKind.Wednesday, DayKind.Thursday, DayKind.Friday],
        [DayKind.Saturday, DayKind.Sunday],
    ];

    /// <summary>The periods that some hour has, in order.</summary>
    public IEnumerable<int> Used => Hours.SelectMany(days => days).SelectMany(day => day).Distinct().Order();

    /// <summary>Reads the table of <c>energy</c> or <c>demand</c>, whose periods change by the hour.</summary>
    public static UrdbStructure? ByHour(UrdbRate rate, string kind) =>
        Read(rate, $"{kind}ratestructure", [$"{kind}weekdayschedule", $"{kind}weekendschedule"], (json, period) =>
            UrdbRate.List(json, month => UrdbRate.List(month, period, 24), 12)
        );

    /// <summary>Reads the table of flat demand, whose periods change by the month.</summary>
    public static UrdbStructure? ByMonth(UrdbRate rate) =>
        Read(rate, "flatdemandstructure", ["flatdemandmonths", "flatdemandmonths"], (json, period) =>
            UrdbRate.List(json, month => Enumerable.Repeat(period(month), 24).ToArray(), 12)
        );

    /// <summary>A period's prices above its first.</summary>
    public ImmutableArray<Tier> Tiers(int period) =>
        [
            .. Periods[period]
                .Zip(Periods[period].Skip(1), (below, tier) => new Tier { Above = below.Max, Price = tier.Price }),
        ];

    /// <summary>1 in the hours of a period, in those of the months from 0 to 11 that pass a test.</summary>
    public StepValue When(int period, Func<int, bool> inMonth)
    {
        var runs = (
            from day in Enumerable.Range(0, 2)
            from month in Enumerable.Range(0, 12).Where(inMonth)
            let hours = Hours[day][month]
            from first in Enumerable.Range(0, 24)
            where hours[first] == period && (first == 0 || hours[first - 1] != period)
            group month + 1 by (day, first, length: hours.Skip(first).TakeWhile(each => each == period).Count())
        ).ToArray();
        return runs.Sum(run => run.Count() * run.Key.length) == 2 * 12 * 24
            ? 1
            : StepValue.TimeOfUse(
                0,
                runs.Select(run => new TimeOfUsePeriod
                {
                    Value = 1,
                    Months = run.Count() == 12 ? null : [.. run],
                    Days = Days[run.Key.day],
                    From = new(run.Key.first, 0),
                    To = new((run.Key.first + run.Key.length) % 24, 0),
                })
            );
    }

    private static UrdbStructure? Read(
        UrdbRate rate,
        string table,
        string[] schedules,
        Func<JsonElement, Func<JsonElement, int>, int[][]> readSchedule
    )
    {
        if (rate.Get(table, json => UrdbRate.List(json, period => period)) is not { } periods)
        {
            // A schedule of nothing but the first period is what the database holds for a charge that a rate lacks.
            return Array.Find(schedules, rate.HasAmount) is { } schedule
                ? throw rate.Fault(schedule, $"names periods, but the rate has no {table}")
                : null;
        }

        if (periods.Length > Tariff.MostPeriods / 12)
        {
            throw rate.Fault(table, $"has {periods.Length} periods, but may have at most {Tariff.MostPeriods / 12}");
        }

        UrdbStructure structure = new([], Array.ConvertAll(schedules, Schedule));
        int index = 0;
        return structure with
        {
            Periods = rate.Get(table, json =>
                UrdbRate.List(json, period => structure.Used.Contains(index++) ? ReadPeriod(period) : [])
            )!,
        };

        int[][] Schedule(string name) =>
            rate.Get(name, json => readSchedule(json, Period))
            ?? throw rate.Fault(name, $"is missing, but is needed with {table}");

        int Period(JsonElement json) =>
            UrdbRate.Number(json) is var number && double.IsInteger(number) && number >= 0 && number < periods.Length
                ? (int)number
                : throw new FieldException(
                    $"names period {Wording.Number(number)}, but {table} has only "
                        + $"{Wording.Count(periods.Length, "period")}, counted from 0"
                );
    }

    private static Step[] ReadPeriod(JsonElement json)
    {
        // The bulk download has each list of tiers in an object of its own.
        json =
            json.ValueKind == JsonValueKind.Object
            && json.EnumerateObject().ToArray() is [var only]
            && only.Name.EndsWith("tiers", StringComparison.OrdinalIgnoreCase)
                ? only.Value
                : json;
        Step[] tiers = UrdbRate.List(json, ReadTier);
        for (int index = 0; index < tiers.Length - 1; index++)
        {
            if (tiers[index].Max >= Endless)
            {
                // Programs pad a short period with more tiers that have no end.
                return tiers[index + 1].Price == tiers[index].Price || !double.IsPositiveInfinity(tiers[index].Max)
                    ? tiers[..(index + 1)]
                    : throw new FieldException($"[{index}].max", "is missing, but another tier follows");
            }

            if (tiers[index].Max <= (index == 0 ? 0 : tiers[index - 1].Max))
            {
                throw new FieldException(
                    $"[{index}].max",
                    $"must be more than {(index == 0 ? "0" : "that of the tier before it")}"
                );
            }
        }

        return tiers.Length > 0 ? tiers : throw new FieldException("has no tier, so it has no price");
    }

    private static Step ReadTier(JsonElement json)
    {
        UrdbRate tier =
            json.ValueKind == JsonValueKind.Object
                ? new(json, [])
                : throw FieldException.Expected("a tier in braces", json);
        double? Given(string name) => tier.Get(name, value => (double?)UrdbRate.Number(value));

        Step step = new(
            (Given("rate") ?? Given("adj")) is null
                ? throw new FieldException("rate", "is missing, so the tier has no price")
                : tier.Number("rate") + tier.Number("adj"),
            Given("max") ?? double.PositiveInfinity,
            tier.Word("unit"),
            tier.Number("sell")
        );
        tier.RequireAllRead();
        return step;
    }

    /// <summary>A tier as URDB gives it: its price with the adjustment, where it ends, and what export earns.</summary>
    internal sealed record Step(double Price, double Max, string? Unit, double Sell);
}
