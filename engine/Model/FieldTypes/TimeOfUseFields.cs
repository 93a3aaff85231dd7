using System.Collections.Immutable;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>The fields of a time-of-use table.</summary>
internal static class TimeOfUseFields
{
    public static ChoiceType<DayKind> Day { get; } =
        new(
            ("mon", DayKind.Monday),
            ("tue", DayKind.Tuesday),
            ("wed", DayKind.Wednesday),
            ("thu", DayKind.Thursday),
            ("fri", DayKind.Friday),
            ("sat", DayKind.Saturday),
            ("sun", DayKind.Sunday),
            ("holiday", DayKind.Holiday)
        );

    public static FieldType<ImmutableArray<DateOnly>> Dates { get; } = new DateType().List();

    /// <summary>A table whose values must lie in a range.</summary>
    public static FieldTable<TimeOfUseTable> Table(NumberType range) =>
        new FieldTable<TimeOfUseTable>(new(0, [], []))
            .Required(
                "default",
                range,
                t => t.Default,
                (t, v) => t with { Default = v },
                "The value when no period matches."
            )
            .Optional(
                "periods",
                Period(range).List(),
                t => t.Periods,
                (t, v) => t with { Periods = v },
                "Stretches of local time with other values. The last that matches wins."
            )
            .Optional(
                "holidays",
                Dates,
                t => t.Holidays,
                (t, v) => t with { Holidays = v },
                "The dates that count as the day 'holiday', and as no other."
            );

    private static FieldTable<TimeOfUsePeriod> Period(NumberType range)
    {
        return new FieldTable<TimeOfUsePeriod>(new() { Value = 0 })
            .Optional(
                "months",
                new CountType(1, 12).List().OrNone(),
                p => p.Months,
                (p, v) => p with { Months = v },
                "The months, from 1 to 12. By default, all."
            )
            .Optional(
                "days",
                Day.List().OrNone(),
                p => p.Days,
                (p, v) => p with { Days = v },
                "The days. By default all, holidays included."
            )
            .Optional(
                "from",
                new TimeOfDayType(),
                p => p.From,
                (p, v) => p with { From = v },
                "The clock time at which it begins."
            )
            .Optional(
                "to",
                new TimeOfDayType(),
                p => p.To,
                (p, v) => p with { To = v },
                "The clock time at which it ends. One that is not after 'from' spans midnight."
            )
            .Required("value", range, p => p.Value, (p, v) => p with { Value = v }, "The value while it matches.")
            .Rules(period =>
            {
                RequireSome("months", period.Months);
                RequireSome("days", period.Days);
            });
    }

    private static void RequireSome<T>(string field, ImmutableArray<T>? list)
    {
        if (list is { IsEmpty: true })
        {
            throw new FieldException(field, "is empty, so the period would never match; leave it out to mean all");
        }
    }

    private sealed class TimeOfDayType : FieldType<TimeOnly>
    {
        public override TimeOnly Read(JsonElement json) =>
            json.ValueKind == JsonValueKind.String && ClockTime.TimeOfDay(json.GetString()) is { } clock
                ? TimeOnly.FromDateTime(clock.Time.Clock)
                : throw FieldException.Expected("a clock time such as \"17:30\"", json);

        public override void Validate(TimeOnly value) { }

        public override void Write(Utf8JsonWriter writer, TimeOnly value) =>
            writer.WriteStringValue(
                value.ToString(
                    value.Ticks % TimeSpan.TicksPerMinute == 0 ? "HH:mm" : "HH:mm:ss.FFFFFFF",
                    CultureInfo.InvariantCulture
                )
            );

        public override JsonObject Schema() => new() { ["type"] = "string", ["pattern"] = @"^\d" };
    }

    private sealed class DateType : FieldType<DateOnly>
    {
        private const string Format = "yyyy-MM-dd";

        public override DateOnly Read(JsonElement json) =>
            json.ValueKind == JsonValueKind.String
            && DateOnly.TryParseExact(
                json.GetString(),
                Format,
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateOnly date
            )
                ? date
                : throw FieldException.Expected("a date such as \"2026-12-25\"", json);

        public override DateOnly ReadCell(TableCell cell) => DateOnly.FromDateTime(cell.ToTime().Clock);

        public override void Validate(DateOnly value) { }

        public override void Write(Utf8JsonWriter writer, DateOnly value) =>
            writer.WriteStringValue(value.ToString(Format, CultureInfo.InvariantCulture));

        public override JsonObject Schema() => new() { ["type"] = "string", ["pattern"] = @"^\d{4}-\d{2}-\d{2}$" };
    }
}
