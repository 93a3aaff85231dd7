using System.Collections.Immutable;
using MicrogridEngine.Model;

namespace MicrogridEngine;

// What a converter has in common with a generator. One is kept inside it, so that the two share their fields, rows,
// check and control.
public sealed partial record Converter
{
    /// <summary>The least input while on.</summary>
    public double PMinKw
    {
        get => Machine.PMinKw;
        init => Machine = Machine with { PMinKw = value };
    }

    /// <summary>The most input while on.</summary>
    public required double PMaxKw
    {
        get => Machine.PMaxKw;
        init => Machine = Machine with { PMaxKw = value };
    }

    /// <inheritdoc cref="Generator.QMinKvar"/>
    public double QMinKvar
    {
        get => Machine.QMinKvar;
        init => Machine = Machine with { QMinKvar = value };
    }

    /// <inheritdoc cref="Generator.QMaxKvar"/>
    public double QMaxKvar
    {
        get => Machine.QMaxKvar;
        init => Machine = Machine with { QMaxKvar = value };
    }

    /// <summary>The cost of the energy taken in, beside what its carrier's sources ask.</summary>
    public double CostPerKwh
    {
        get => Machine.CostPerKwh;
        init => Machine = Machine with { CostPerKwh = value };
    }

    /// <inheritdoc cref="Generator.CostPerHour"/>
    public double CostPerHour
    {
        get => Machine.CostPerHour;
        init => Machine = Machine with { CostPerHour = value };
    }

    /// <inheritdoc cref="Generator.FuelCurve"/>
    public ImmutableArray<FuelPoint> FuelCurve
    {
        get => Machine.FuelCurve;
        init => Machine = Machine with { FuelCurve = value };
    }

    /// <inheritdoc cref="Generator.FuelLitresPerHour"/>
    public ImmutableArray<FuelPoint> FuelLitresPerHour
    {
        get => Machine.FuelLitresPerHour;
        init => Machine = Machine with { FuelLitresPerHour = value };
    }

    /// <inheritdoc cref="Generator.FuelPricePerLitre"/>
    public double? FuelPricePerLitre
    {
        get => Machine.FuelPricePerLitre;
        init => Machine = Machine with { FuelPricePerLitre = value };
    }

    /// <inheritdoc cref="Generator.StartCost"/>
    public double StartCost
    {
        get => Machine.StartCost;
        init => Machine = Machine with { StartCost = value };
    }

    /// <inheritdoc cref="Generator.StopCost"/>
    public double StopCost
    {
        get => Machine.StopCost;
        init => Machine = Machine with { StopCost = value };
    }

    /// <inheritdoc cref="Generator.MinUpMinutes"/>
    public double MinUpMinutes
    {
        get => Machine.MinUpMinutes;
        init => Machine = Machine with { MinUpMinutes = value };
    }

    /// <inheritdoc cref="Generator.MinDownMinutes"/>
    public double MinDownMinutes
    {
        get => Machine.MinDownMinutes;
        init => Machine = Machine with { MinDownMinutes = value };
    }

    /// <inheritdoc cref="Generator.RampKwPerMinute"/>
    public double? RampKwPerMinute
    {
        get => Machine.RampKwPerMinute;
        init => Machine = Machine with { RampKwPerMinute = value };
    }

    /// <inheritdoc cref="Generator.Available"/>
    public StepValue Available
    {
        get => Machine.Available;
        init => Machine = Machine with { Available = value };
    }

    /// <inheritdoc cref="Generator.MustRun"/>
    public StepValue MustRun
    {
        get => Machine.MustRun;
        init => Machine = Machine with { MustRun = value };
    }

    /// <inheritdoc cref="Generator.Initial"/>
    public GeneratorState Initial
    {
        get => Machine.Initial;
        init => Machine = Machine with { Initial = value };
    }

    /// <summary>The CO2 of the energy taken in, beside what its carrier's sources emit.</summary>
    public double Co2KgPerKwh
    {
        get => Machine.Co2KgPerKwh;
        init => Machine = Machine with { Co2KgPerKwh = value };
    }

    /// <summary>Whether it holds an island while it is on. Only one that can give electricity does.</summary>
    public bool GridForming
    {
        get => Machine.GridForming;
        init => Machine = Machine with { GridForming = value };
    }

    /// <summary>
    /// The converter as a generator of its own throughput, whichever way that flows. It is on a carrier of its own,
    /// which has a name that no user's can have.
    /// </summary>
    internal Generator Unit =>
        Machine with
        {
            Name = Name,
            Bus = Bus,
            GivenCarrier = ":" + Name,
            DrivesElectricity = ToElectricity is not null,
            Initial = WasReversed ? Initial with { PKw = -Initial.PKw } : Initial,
        };

    /// <summary>Whether it ran backwards before step 0.</summary>
    internal bool WasReversed => Reversible && Initial.PKw < 0;

    internal override Reading Readings => Machine.Readings;

    internal override bool RunsBothWays => Reversible;

    private Generator Machine { get; init; } = new() { Name = "", PMaxKw = 0 };

    /// <summary>The converter with a changed <see cref="Unit"/>. By default, it ran the same way as before.</summary>
    internal Converter WithUnit(Device changed, bool? wasReversed = null)
    {
        var unit = (Generator)changed;
        return this with
        {
            Machine =
                wasReversed ?? WasReversed
                    ? unit with
                    {
                        Initial = unit.Initial with { PKw = -unit.Initial.PKw },
                    }
                    : unit,
        };
    }
}
