using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>A heat pump, water heater or cooler, with the room or tank whose temperature it keeps in a band.</summary>
public sealed partial record ThermalLoad : Device
{
    internal const double UsualPenalty = 10;

    /// <summary>The least that it draws while it runs.</summary>
    public double PMinKw { get; init; }

    /// <summary>The most that it draws.</summary>
    public required double PMaxKw { get; init; }

    /// <summary>The kW of heat per kW drawn. It is negative for cooling.</summary>
    public required double Cop { get; init; }

    /// <summary>The heat that raises the temperature by one degree.</summary>
    public required double CapacityKwhPerC { get; init; }

    /// <summary>The heat lost per degree above the surroundings.</summary>
    public required double LossKwPerC { get; init; }

    /// <summary>The temperature of the surroundings.</summary>
    public required StepValue AmbientC { get; init; }

    /// <summary>The temperature before step 0.</summary>
    public required double TInitialC { get; init; }

    /// <summary>The bottom of the band, at each step's end.</summary>
    public required StepValue TMinC { get; init; }

    /// <summary>The top of the band, at each step's end.</summary>
    public required StepValue TMaxC { get; init; }

    /// <summary>
    /// The price of an hour spent one degree outside the band. Unless it is set, it reads as 10, and a
    /// solve raises it where a degree costs that much.
    /// </summary>
    public double PenaltyPerCHour
    {
        get => GivenPenalty ?? UsualPenalty;
        init => GivenPenalty = value;
    }

    /// <summary>The penalty, or null if it is left to the default.</summary>
    internal double? GivenPenalty { get; init; }

    internal static FieldTable<ThermalLoad> Fields { get; } =
        DeviceFields(
                new ThermalLoad
                {
                    Name = "",
                    PMaxKw = 0,
                    Cop = 0,
                    CapacityKwhPerC = 1,
                    LossKwPerC = 1,
                    AmbientC = 0,
                    TInitialC = 0,
                    TMinC = 0,
                    TMaxC = 0,
                }
            )
            .Optional(
                "p_min_kw",
                NotNegative,
                h => h.PMinKw,
                (h, v) => h with { PMinKw = v },
                "The least that it draws while it runs."
            )
            .Required(
                "p_max_kw",
                NotNegative,
                h => h.PMaxKw,
                (h, v) => h with { PMaxKw = v },
                "The most that it draws."
            )
            .Required(
                "cop",
                Number,
                h => h.Cop,
                (h, v) => h with { Cop = v },
                "The kW of heat per kW drawn. It is negative for cooling."
            )
            .Required(
                "capacity_kwh_per_c",
                Positive,
                h => h.CapacityKwhPerC,
                (h, v) => h with { CapacityKwhPerC = v },
                "The heat that raises the temperature by one degree."
            )
            .Required(
                "loss_kw_per_c",
                Positive,
                h => h.LossKwPerC,
                (h, v) => h with { LossKwPerC = v },
                "The heat lost per degree above the surroundings."
            )
            .Required(
                "ambient_c",
                Value,
                h => h.AmbientC,
                (h, v) => h with { AmbientC = v },
                "The temperature of the surroundings."
            )
            .Required(
                "t_initial_c",
                Number,
                h => h.TInitialC,
                (h, v) => h with { TInitialC = v },
                "The temperature before step 0."
            )
            .Required(
                "t_min_c",
                Value,
                h => h.TMinC,
                (h, v) => h with { TMinC = v },
                "The bottom of the band, at each step's end."
            )
            .Required(
                "t_max_c",
                Value,
                h => h.TMaxC,
                (h, v) => h with { TMaxC = v },
                "The top of the band, at each step's end."
            )
            .Optional(
                "penalty_per_c_hour",
                NotNegative.OrNone(),
                h => h.GivenPenalty,
                (h, v) => h with { GivenPenalty = v },
                "The price of an hour spent one degree outside the band; "
                    + "by default 10, or more where a degree costs that much."
            )
            .Rules(load => RequireOrder("p_min_kw", load.PMinKw, "p_max_kw", load.PMaxKw));

    internal override Device MapValues(ValueMap map) =>
        this with
        {
            AmbientC = map("ambient_c", AmbientC),
            TMinC = map("t_min_c", TMinC),
            TMaxC = map("t_max_c", TMaxC),
        };

    internal override void ValidateSteps(int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            RequireOrder("t_min_c", TMinC[step], "t_max_c", TMaxC[step], step);
        }
    }

    /// <summary>
    /// The load with a default penalty held above the cost of a degree-hour. That is dearest in a horizon's last step,
    /// whose heat serves no later one.
    /// </summary>
    internal override Device WithDefaultPenalty(CostOfServing serving, double stepHours)
    {
        double degreesPerKw = Math.Abs(Response(stepHours).DegreesPerKw);
        double penalty = CostOfServing.DefaultAbove(degreesPerKw > 0 ? serving.PerKwh / degreesPerKw : 0, UsualPenalty);
        return GivenPenalty is null && penalty > UsualPenalty ? this with { GivenPenalty = penalty } : this;
    }

    internal override Device AsDigested() => GivenPenalty is UsualPenalty ? this with { GivenPenalty = null } : this;

    /// <summary>
    /// Over one step, the share of the way to the surroundings' temperature that it goes, and the degrees that a kW
    /// adds.
    /// </summary>
    internal (double Leak, double DegreesPerKw) Response(double hours)
    {
        // For a well-insulated tank, 1 - exp(-x) would lose most of its digits.
        double x = hours * LossKwPerC / CapacityKwhPerC,
            leak = x < 1e-5 ? x * (1 - (x / 2)) : 1 - Math.Exp(-x);
        return (leak, leak * Cop / LossKwPerC);
    }

    /// <summary>The temperature after the first step at this draw.</summary>
    internal double TemperatureAfterStep(double drawKw, double hours)
    {
        (double leak, double perKw) = Response(hours);
        return Drift(TInitialC, 0, leak) + (perKw * drawKw);
    }

    /// <summary>What a thermostat draws: just enough to end the step at the near edge of the band.</summary>
    internal double ThermostatKw(double hours)
    {
        (double leak, double perKw) = Response(hours);
        double needed = perKw == 0 ? 0 : ((perKw > 0 ? TMinC[0] : TMaxC[0]) - Drift(TInitialC, 0, leak)) / perKw;
        return needed > 1e-6 * PMaxKw ? Math.Clamp(needed, PMinKw, PMaxKw) : 0;
    }

    internal double Drift(double temperature, int step, double leak) =>
        temperature + (leak * (AmbientC[step] - temperature));
}
