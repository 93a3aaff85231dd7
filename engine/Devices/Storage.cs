namespace MicrogridEngine;

/// <summary>A battery or other store. Its power is positive when discharging; it never charges and discharges in one step.</summary>
public sealed partial record Storage : Device
{
    /// <summary>The most power that it draws.</summary>
    public required double ChargeKw { get; init; }

    /// <summary>The most power that it delivers.</summary>
    public required double DischargeKw { get; init; }

    /// <summary>The least reactive power.</summary>
    public double QMinKvar { get; init; }

    /// <summary>The most reactive power.</summary>
    public double QMaxKvar { get; init; }

    /// <summary>The share of the energy drawn that is stored, in (0, 1].</summary>
    public double ChargeEfficiency { get; init; } = 1;

    /// <summary>The share of the energy released that is delivered, in (0, 1].</summary>
    public double DischargeEfficiency { get; init; } = 1;

    /// <summary>The energy before step 0. A limit that it lies outside is widened to it, until the first step that admits it anyway.</summary>
    public required double EInitialKwh { get; init; }

    /// <summary>The least energy at each step's end.</summary>
    public StepValue EMinKwh { get; init; }

    /// <summary>The most energy at each step's end.</summary>
    public required StepValue EMaxKwh { get; init; }

    /// <summary>The least energy at the horizon's end.</summary>
    public double EFinalKwh { get; init; }

    /// <summary>The cost of the energy delivered.</summary>
    public double WearPerKwh { get; init; }

    /// <summary>What a kWh still stored at the horizon's end is worth.</summary>
    public double EndValuePerKwh { get; init; }
}
