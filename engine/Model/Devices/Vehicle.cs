using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>
/// A car's stay at a charger, which may recur. In one solve, what is due is the energy wanted times the share of the
/// remaining stay that lies within the horizon. A controller goes by the prices of the whole stay.
/// </summary>
public sealed partial record Vehicle : Device
{
    /// <summary>
    /// When it arrives, from the case's start. It may be negative. It is NaN where the case's file gives a clock time.
    /// </summary>
    public required double ArriveMinute
    {
        get;
        init => (field, Arrival) = (value, null);
    }

    /// <summary>When it leaves, from the case's start. It is NaN where the case's file gives a clock time.</summary>
    public required double DepartMinute
    {
        get;
        init => (field, Departure) = (value, null);
    }

    /// <summary>
    /// The energy that it still wants at step 0, and the most that it takes. For a car that may discharge, it is the
    /// net gain that is due when it leaves, and may be negative.
    /// </summary>
    public required double EnergyKwh { get; init; }

    /// <summary>The least power while charging. It may draw less in one step, where it stops part-way.</summary>
    public double PMinKw { get; init; }

    /// <summary>The most power.</summary>
    public required double PMaxKw { get; init; }

    /// <summary>The price of falling short of what is due; by default the interruptible penalty.</summary>
    public double? PenaltyPerKwh { get; init; }

    /// <summary>The days on which it recurs, as <see cref="Recurring"/> sets them. With none it happens once.</summary>
    public ImmutableArray<DayKind>? Days { get; init; }

    /// <summary>
    /// The dates that count as <see cref="DayKind.Holiday"/> in <see cref="Days"/>, and as no other day.
    /// </summary>
    public ImmutableArray<DateOnly> Holidays { get; init; } = [];

    /// <summary>Once it is on the case's clock, the calendar that takes the place of <see cref="Days"/>.</summary>
    internal Recurrence? Recurrence { get; init; }

    /// <summary>Whether its minutes come from a time of day that does not recur.</summary>
    private bool IsOnceOnly { get; init; }

    /// <summary>In a controller's plan, the energy that is due within the horizon, in place of that share.</summary>
    internal double? DueKwh { get; init; }

    /// <summary>The clock time that stands in for <see cref="ArriveMinute"/> until the case's start is known.</summary>
    internal ClockTime? Arrival { get; init; }

    /// <summary>The clock time that stands in for <see cref="DepartMinute"/>.</summary>
    internal ClockTime? Departure { get; init; }

    internal static FieldTable<Vehicle> Fields { get; } =
        DeviceFields(
                new Vehicle
                {
                    Name = "",
                    ArriveMinute = 0,
                    DepartMinute = 0,
                    EnergyKwh = 0,
                    PMaxKw = 0,
                }
            )
            .Required(
                "arrive_minute",
                Number,
                c => c.ArriveMinute,
                (c, v) => c with { ArriveMinute = v },
                "When it arrives, from the case's start. It may be negative."
            )
            .Or(
                "arrival",
                Clock,
                c => c.Arrival,
                (c, v) => v is null ? c : c with { ArriveMinute = double.NaN, Arrival = v },
                "When it arrives, as a clock time."
            )
            .Required(
                "depart_minute",
                Number,
                c => c.DepartMinute,
                (c, v) => c with { DepartMinute = v },
                "When it leaves, from the case's start."
            )
            .Or(
                "departure",
                Clock,
                c => c.Departure,
                (c, v) => v is null ? c : c with { DepartMinute = double.NaN, Departure = v },
                "When it leaves, as a clock time."
            )
            .Required(
                "energy_kwh",
                Number,
                c => c.EnergyKwh,
                (c, v) => c with { EnergyKwh = v },
                "The energy that it still wants at step 0, and the most that it takes. "
                    + "If it may discharge, the net gain that is due when it leaves, which may be negative."
            )
            .Optional(
                "p_min_kw",
                NotNegative,
                c => c.PMinKw,
                (c, v) => c with { PMinKw = v },
                "The least power while charging. It may draw less in one step."
            )
            .Required("p_max_kw", NotNegative, c => c.PMaxKw, (c, v) => c with { PMaxKw = v }, "The most power.")
            .Optional(
                "penalty_per_kwh",
                NotNegative.OrNone(),
                c => c.PenaltyPerKwh,
                (c, v) => c with { PenaltyPerKwh = v },
                "The price of falling short of what is due; by default the interruptible penalty."
            )
            .With(AddBatteryFields)
            .With(table =>
                Recurrence.AddFields(
                    table,
                    c => (c.Days, c.Holidays),
                    (c, days, holidays) => c with { Days = days, Holidays = holidays }
                )
            )
            .Rules(c => c.ValidateTogether());

    private (Moment From, Moment To) Moments =>
        (new("arrival", ArriveMinute, Arrival), new("departure", DepartMinute, Departure));

    /// <summary>The same car with a stay that recurs between two local times of day, in place of its minutes.</summary>
    /// <param name="arrival">When it arrives.</param>
    /// <param name="departure">When it leaves: the first such time after it arrives.</param>
    /// <param name="days">The days on which it arrives. With none, it does on all.</param>
    public Vehicle Recurring(TimeOnly arrival, TimeOnly departure, params DayKind[] days) =>
        this with
        {
            ArriveMinute = double.NaN,
            DepartMinute = double.NaN,
            Arrival = ClockTime.Of(arrival),
            Departure = ClockTime.Of(departure),
            Days = days is [_, ..] ? [.. days] : DaysType.Every,
        };

    /// <summary>The stays after its own that begin before some minute.</summary>
    internal IEnumerable<Vehicle> LaterStays(double endMinute) =>
        Recurrence is null || DepartMinute >= endMinute ? [] : Later(Recurrence, endMinute);

    /// <summary>Its own stay, and those.</summary>
    internal IEnumerable<Vehicle> Stays(double endMinute) => LaterStays(endMinute).Prepend(this);

    /// <summary>The price of each kWh short.</summary>
    internal double PenaltyUnder(Penalties penalties) =>
        DepartMinute > penalties.LastDueMinute
            ? 0
            : PenaltyPerKwh ?? penalties.InterruptibleOver((DepartMinute - ArriveMinute) / 60);

    internal override Device OnClock(SiteClock clock)
    {
        // The default is settled now, since the energy that it still wants changes in closed loop.
        Vehicle car = HasBattery && EArrivalKwh is null ? this with { EArrivalKwh = ArrivalKwh } : this;
        if (Days is { } days)
        {
            return (car with { Days = null, Holidays = [] }).On(
                new Recurrence(car, clock, Moments.From, Moments.To, days, Holidays).CountedFrom(0)
            );
        }

        if (Arrival is null && Departure is null)
        {
            return car;
        }

        (double from, double to) = clock.Minutes(Moments.From, Moments.To);
        return from <= to
            ? car with
            {
                ArriveMinute = from,
                DepartMinute = to,
                IsOnceOnly = Arrival is { IsTimeOfDay: true },
            }
            : throw new FieldException("departure", $"is {Wording.Number(from - to)} minutes before the arrival");
    }

    internal override Device CountedFrom(double minutes) =>
        Recurrence is { Day: not null }
            ? On(Recurrence.CountedFrom(minutes))
            : this with
            {
                ArriveMinute = ArriveMinute - minutes,
                DepartMinute = DepartMinute - minutes,
                Recurrence = null,
            };

    internal override void ValidateTiming(MicrogridCase site, double startMinute)
    {
        if (Days is not null)
        {
            Recurrence.ValidateStep(site);
        }
    }

    internal override void WarnOfRun(CaseWarnings warnings, double endMinute)
    {
        if (IsOnceOnly)
        {
            warnings.AddIfRecurrenceMissed(this, "arrival", ArriveMinute, endMinute);
        }
    }

    private IEnumerable<Vehicle> Later(Recurrence recurrence, double endMinute) =>
        recurrence.After(DepartMinute).TakeWhile(occasion => occasion.From < endMinute).Select(On);

    /// <summary>The car on one of its occasions. It begins any other than its own with its usual energies.</summary>
    private Vehicle On(Occasion occasion)
    {
        Vehicle energies = occasion.Recurrence.Day == Recurrence?.Day ? this : (Vehicle)occasion.Recurrence.Usual;
        return this with
        {
            ArriveMinute = occasion.From,
            DepartMinute = occasion.To,
            Recurrence = occasion.Recurrence,
            EnergyKwh = energies.EnergyKwh,
            EArrivalKwh = energies.EArrivalKwh,
            DueKwh = null,
        };
    }

    private void ValidateTogether()
    {
        RequireOrder("arrive_minute", ArriveMinute, "depart_minute", DepartMinute);
        RequireOrder("p_min_kw", PMinKw, "p_max_kw", PMaxKw);
        ValidateBattery();
        Recurrence.Validate(Days, Holidays, Moments.From, Moments.To);
    }
}
