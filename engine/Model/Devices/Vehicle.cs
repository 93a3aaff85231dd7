using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>
/// One charging stay. In one solve, what is due is the energy wanted times the share of the remaining stay that lies
/// within the horizon. A controller goes by the prices of the whole stay.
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

    /// <summary>The energy that it still wants at step 0, and the most that it takes.</summary>
    public required double EnergyKwh { get; init; }

    /// <summary>The least power while charging. It may draw less in one step, where it stops part-way.</summary>
    public double PMinKw { get; init; }

    /// <summary>The most power.</summary>
    public required double PMaxKw { get; init; }

    /// <summary>The price of falling short of what is due; by default the interruptible penalty.</summary>
    public double? PenaltyPerKwh { get; init; }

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
                NotNegative,
                c => c.EnergyKwh,
                (c, v) => c with { EnergyKwh = v },
                "The energy that it still wants at step 0, and the most that it takes."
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
            .Rules(c => c.ValidateTogether());

    /// <summary>The price of each kWh short.</summary>
    internal double PenaltyUnder(Penalties penalties) =>
        PenaltyPerKwh ?? penalties.InterruptibleOver((DepartMinute - ArriveMinute) / 60);

    internal override Device OnClock(SiteClock clock)
    {
        if (Arrival is null && Departure is null)
        {
            return this;
        }

        (double from, double to) = clock.Minutes(
            new("arrival", ArriveMinute, Arrival),
            new("departure", DepartMinute, Departure)
        );
        return from <= to
            ? this with
            {
                ArriveMinute = from,
                DepartMinute = to,
            }
            : throw new FieldException("departure", $"is {Wording.Number(from - to)} minutes before the arrival");
    }

    internal override Device CountedFrom(double minutes) =>
        this with
        {
            ArriveMinute = ArriveMinute - minutes,
            DepartMinute = DepartMinute - minutes,
        };

    private void ValidateTogether()
    {
        RequireOrder("arrive_minute", ArriveMinute, "depart_minute", DepartMinute);
        RequireOrder("p_min_kw", PMinKw, "p_max_kw", PMaxKw);
    }
}
