using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

// A car whose battery is described. It is then a store for as long as it stays.
public sealed partial record Vehicle
{
    /// <summary>The most energy that its battery holds. With it, a schedule gives the car's charge.</summary>
    public double? CapacityKwh { get; init; }

    /// <summary>
    /// What it holds when it arrives, or at step 0 if that is later. By default it lacks just the energy that it wants.
    /// </summary>
    public double? EArrivalKwh { get; init; }

    /// <summary>The most power that it feeds to the site.</summary>
    public double DischargeKw { get; init; }

    /// <summary>It is not discharged below this, or below what it came with if that is less.</summary>
    public double EMinKwh { get; init; }

    /// <summary>The share of the energy drawn that is stored, in (0, 1].</summary>
    public double ChargeEfficiency { get; init; } = 1;

    /// <summary>The share of the energy released that is delivered, in (0, 1].</summary>
    public double DischargeEfficiency { get; init; } = 1;

    /// <summary>The cost of the energy that it feeds to the site.</summary>
    public double WearPerKwh { get; init; }

    /// <inheritdoc cref="Storage.ChargeCurve"/>
    public ImmutableArray<ChargePoint> ChargeCurve { get; init; } = [];

    internal bool HasBattery => CapacityKwh is not null;

    internal override Reading Readings => base.Readings | (HasBattery ? Reading.Energy : Reading.None);

    internal override bool RunsBothWays => DischargeKw > 0;

    /// <summary><see cref="EArrivalKwh"/> or its default, which is 0 for a car with no battery described.</summary>
    internal double ArrivalKwh => EArrivalKwh ?? Math.Clamp((CapacityKwh - EnergyKwh) ?? 0, 0, CapacityKwh ?? 0);

    /// <summary>The store that it is while it stays. One that cannot discharge takes no more than it wants.</summary>
    internal Storage Battery =>
        new()
        {
            Name = Name,
            ChargeKw = PMaxKw,
            ChargeCurve = ChargeCurve,
            DischargeKw = DischargeKw,
            ChargeEfficiency = ChargeEfficiency,
            DischargeEfficiency = DischargeEfficiency,
            WearPerKwh = WearPerKwh,
            EInitialKwh = ArrivalKwh,
            EMinKwh = DischargeKw > 0 ? Math.Min(EMinKwh, ArrivalKwh) : ArrivalKwh,
            EMaxKwh = Math.Max(
                ArrivalKwh,
                Math.Min(CapacityKwh ?? EnergyKwh, DischargeKw > 0 ? double.MaxValue : ArrivalKwh + EnergyKwh)
            ),
        };

    internal override void Warn(CaseWarnings warnings, int firstStep, int steps)
    {
        if (firstStep == 0 && ArrivalKwh + EnergyKwh - CapacityKwh is { } excess && excess > 1e-6 * CapacityKwh)
        {
            warnings.Add(
                this,
                "energy_kwh",
                $"is {Wording.Number(excess, digits: 6)} kWh more than its battery has room for, so it will fall short"
            );
        }
    }

    private static FieldTable<Vehicle> AddBatteryFields(FieldTable<Vehicle> table) =>
        table
            .Optional(
                "capacity_kwh",
                Positive.OrNone(),
                c => c.CapacityKwh,
                (c, v) => c with { CapacityKwh = v },
                "The most energy that its battery holds. The fields of its battery need it."
            )
            .Optional(
                "e_arrival_kwh",
                NotNegative.OrNone(),
                c => c.EArrivalKwh,
                (c, v) => c with { EArrivalKwh = v },
                "What it holds when it arrives, or at step 0 if that is later. By default, capacity_kwh - energy_kwh."
            )
            .Optional(
                "discharge_kw",
                NotNegative,
                c => c.DischargeKw,
                (c, v) => c with { DischargeKw = v },
                "The most power that it feeds to the site."
            )
            .Optional(
                "e_min_kwh",
                NotNegative,
                c => c.EMinKwh,
                (c, v) => c with { EMinKwh = v },
                "It is not discharged below this, or below what it came with if that is less."
            )
            .Optional(
                "charge_efficiency",
                Storage.Efficiency,
                c => c.ChargeEfficiency,
                (c, v) => c with { ChargeEfficiency = v },
                "The share of the energy drawn that is stored."
            )
            .Optional(
                "discharge_efficiency",
                Storage.Efficiency,
                c => c.DischargeEfficiency,
                (c, v) => c with { DischargeEfficiency = v },
                "The share of the energy released that is delivered."
            )
            .Optional(
                "wear_per_kwh",
                NotNegative,
                c => c.WearPerKwh,
                (c, v) => c with { WearPerKwh = v },
                "The cost of the energy that it feeds to the site."
            )
            .Optional(
                "charge_curve",
                new ChargeCurveType(),
                c => c.ChargeCurve,
                (c, v) => c with { ChargeCurve = v },
                "Pairs of kWh and kW: the most power that it draws, by the energy that it holds at a step's start."
            );

    private void ValidateBattery()
    {
        if (EnergyKwh < 0 && DischargeKw == 0)
        {
            throw new FieldException("energy_kwh", NotNegative.Fault(EnergyKwh));
        }

        if (CapacityKwh is { } capacity)
        {
            RequireOrder("e_arrival_kwh", ArrivalKwh, "capacity_kwh", capacity);
            RequireOrder("e_min_kwh", EMinKwh, "capacity_kwh", capacity);
            return;
        }

        // A table may give these to all of its cars, so only what cannot be honoured without a capacity is refused.
        string? needing =
            DischargeKw > 0 ? "discharge_kw"
            : !ChargeCurve.IsEmpty ? "charge_curve"
            : ChargeEfficiency < 1 ? "charge_efficiency"
            : EArrivalKwh is not null ? "e_arrival_kwh"
            : null;
        if (needing is not null)
        {
            throw new FieldException("capacity_kwh", $"is missing, and {needing} needs it");
        }
    }
}
