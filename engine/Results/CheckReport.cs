using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>What the checker finds in a schedule, from its powers and statuses alone.</summary>
public sealed record CheckReport
{
    internal CheckReport()
    {
    }

    /// <summary>Every rule that the schedule breaks, in order of step.</summary>
    public ImmutableArray<Violation> Violations { get; internal init; } = [];

    /// <summary>The schedule's cost: the sum of <see cref="Costs"/>.</summary>
    public double Objective { get; internal init; }

    /// <summary>The cost by category.</summary>
    public IReadOnlyDictionary<string, double> Costs { get; internal init; } = ImmutableDictionary<string, double>.Empty;

    /// <summary>The per-unit voltage in each step, by bus. It is empty with no network.</summary>
    public IReadOnlyDictionary<string, ImmutableArray<double>> VoltagesPu { get; internal init; } = ImmutableDictionary<string, ImmutableArray<double>>.Empty;

    /// <summary>The flows, in the order of the case's lines.</summary>
    public ImmutableArray<LineFlow> Lines { get; internal init; } = [];

    /// <summary>The interruptible load shed.</summary>
    public double ShedKwh { get; internal init; }

    /// <summary>The renewable energy left unused.</summary>
    public double CurtailedKwh { get; internal init; }

    /// <summary>The energy due to vehicles and not delivered.</summary>
    public double VehicleShortfallKwh { get; internal init; }

    /// <summary>The degree-hours that thermal loads spend outside their bands.</summary>
    public double DiscomfortCHours { get; internal init; }

    /// <summary>The critical load not served.</summary>
    public double UnservedKwh { get; internal init; }

    /// <summary>The CO2 of the energy generated and imported.</summary>
    public double Co2Kg { get; internal init; }

    /// <summary>The reserve not held, in kW times hours.</summary>
    public double ReserveShortfallKwh { get; internal init; }

    /// <summary>The fuel burnt, by each generator whose curve is in litres.</summary>
    public IReadOnlyDictionary<string, double> FuelLitres { get; internal init; } = ImmutableDictionary<string, double>.Empty;

    /// <summary>The peak of each demand charge in each month that the schedule reaches.</summary>
    public ImmutableArray<DemandPeak> DemandPeaks { get; internal init; } = [];

    /// <summary>The headroom in each step. It is empty with no reserve.</summary>
    internal ImmutableArray<double> HeadroomKw { get; init; } = [];

    /// <summary>By demand charge, its meter at the schedule's end.</summary>
    internal IReadOnlyDictionary<string, DemandMeter> DemandMeters { get; init; } = ImmutableDictionary<string, DemandMeter>.Empty;
}

/// <summary>What a demand charge comes to in one month.</summary>
/// <param name="Charge">Its field: <c>demand_charge_per_kw</c>, or such as <c>demand_charges[0]</c>.</param>
/// <param name="Month">The local month, such as <c>2026-03</c>, or null in a case with no start.</param>
/// <param name="Kw">The month's peak, the peak so far included.</param>
/// <param name="Step">The step in which the peak's interval ends, or null if the peak did not rise.</param>
/// <param name="Cost">The price of the rise.</param>
public sealed record DemandPeak(string Charge, string? Month, double Kw, int? Step, double Cost);

/// <summary>A rule that a schedule breaks.</summary>
/// <param name="Step">The step, counted from 0.</param>
/// <param name="Limit">The kind of rule.</param>
/// <param name="Where">The device, bus or line.</param>
/// <param name="Amount">By how much, as a positive number.</param>
/// <param name="Unit">The unit of the amount.</param>
public sealed record Violation(int Step, string Limit, string Where, double Amount, string Unit)
{
    /// <summary>The violation as a sentence.</summary>
    internal string Describe() => double.IsFinite(Amount)
        ? $"In step {Step}, {Limits.Describe(Limit, Wording.Quoted(Where), $"{Wording.Number(Amount, digits: 6)} {Unit}".TrimEnd())} ({Limit})."
        : $"In step {Step}, the schedule gives no finite number for {Wording.Quoted(Where)} ({Limit}).";
}

/// <summary>The flow on a line in each step, positive from <paramref name="From"/> to <paramref name="To"/>.</summary>
/// <param name="From">The bus at one end.</param>
/// <param name="To">The bus at the other end.</param>
/// <param name="PKw">The active power.</param>
/// <param name="QKvar">The reactive power.</param>
public sealed record LineFlow(string From, string To, ImmutableArray<double> PKw, ImmutableArray<double> QKvar);
