using static MicrogridEngine.FieldType;

namespace MicrogridEngine;

/// <summary>One charging stay. What is due is the energy wanted times the share of the remaining stay that lies within the horizon.</summary>
public sealed partial record Vehicle : Device
{
    /// <summary>When it arrives, from the case's start. It may be negative.</summary>
    public required double ArriveMinute { get; init; }

    /// <summary>When it leaves, from the case's start.</summary>
    public required double DepartMinute { get; init; }

    /// <summary>The energy that it still wants at step 0, and the most that it takes.</summary>
    public required double EnergyKwh { get; init; }

    /// <summary>The least power while charging. It may draw less in one step, where it stops part-way.</summary>
    public double PMinKw { get; init; }

    /// <summary>The most power.</summary>
    public required double PMaxKw { get; init; }

    /// <summary>The price of falling short of what is due; by default the interruptible penalty.</summary>
    public double? PenaltyPerKwh { get; init; }

    internal static FieldTable<Vehicle> Fields { get; } = DeviceFields(new Vehicle { Name = "", ArriveMinute = 0, DepartMinute = 0, EnergyKwh = 0, PMaxKw = 0 })
        .Required("arrive_minute", Number, c => c.ArriveMinute, (c, v) => c with { ArriveMinute = v }, "When it arrives, from the case's start. It may be negative.")
        .Required("depart_minute", Number, c => c.DepartMinute, (c, v) => c with { DepartMinute = v }, "When it leaves, from the case's start.")
        .Required("energy_kwh", NotNegative, c => c.EnergyKwh, (c, v) => c with { EnergyKwh = v }, "The energy that it still wants at step 0, and the most that it takes.")
        .Optional("p_min_kw", NotNegative, c => c.PMinKw, (c, v) => c with { PMinKw = v }, "The least power while charging. It may draw less in one step.")
        .Required("p_max_kw", NotNegative, c => c.PMaxKw, (c, v) => c with { PMaxKw = v }, "The most power.")
        .Optional("penalty_per_kwh", NotNegative.OrNone(), c => c.PenaltyPerKwh, (c, v) => c with { PenaltyPerKwh = v }, "The price of falling short of what is due; by default the interruptible penalty.")
        .Unsupported("arrival", "departure")
        .Rules(c => c.ValidateTogether());

    internal override Device CountedFrom(double minutes) => this with { ArriveMinute = ArriveMinute - minutes, DepartMinute = DepartMinute - minutes };

    private void ValidateTogether()
    {
        RequireOrder("arrive_minute", ArriveMinute, "depart_minute", DepartMinute);
        RequireOrder("p_min_kw", PMinKw, "p_max_kw", PMaxKw);
    }
}
