using MicrogridEngine.Fields;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine.Model;

/// <summary>
/// A pump that must fill a tank in time. The record holds its data, and the rules that the data must keep.
/// </summary>
internal sealed record Pump : Device
{
    public required double PMaxKw { get; init; }

    public required double M3PerKwh { get; init; }

    public required double CapacityM3 { get; init; }

    public double InitialM3 { get; init; }

    public StepValue TargetM3 { get; init; }

    /// <summary>
    /// This one table reads, validates and writes a pump, in JSON or in a device table, and gives its schema.
    /// </summary>
    public static FieldTable<Pump> Fields { get; } =
        DeviceFields(
                new Pump
                {
                    Name = "",
                    PMaxKw = 0,
                    M3PerKwh = 1,
                    CapacityM3 = 0,
                }
            )
            .Required(
                "p_max_kw",
                NotNegative,
                p => p.PMaxKw,
                (p, v) => p with { PMaxKw = v },
                "The most that it draws."
            )
            .Required("m3_per_kwh", Positive, p => p.M3PerKwh, (p, v) => p with { M3PerKwh = v }, "What a kWh pumps.")
            .Required(
                "capacity_m3",
                Positive,
                p => p.CapacityM3,
                (p, v) => p with { CapacityM3 = v },
                "The tank's size."
            )
            .Optional(
                "initial_m3",
                NotNegative,
                p => p.InitialM3,
                (p, v) => p with { InitialM3 = v },
                "The level at first."
            )
            .Optional(
                "target_m3",
                Value,
                p => p.TargetM3,
                (p, v) => p with { TargetM3 = v },
                "The level due at a step's end."
            )
            .Rules(p => RequireOrder("initial_m3", p.InitialM3, "capacity_m3", p.CapacityM3));

    /// <summary>
    /// Water that is missing at a step's end costs as much as shedding the energy that would have pumped it.
    /// </summary>
    public double PenaltyPerM3(Penalties penalties) => penalties.Interruptible / M3PerKwh;

    /// <summary>
    /// Naming each value that may change with time lets it be an array, a series or a time-of-use table.
    /// </summary>
    internal override Device MapValues(ValueMap map) => this with { TargetM3 = map("target_m3", TargetM3) };
}
