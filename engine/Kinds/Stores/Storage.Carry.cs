using System.Text.Json.Serialization;

namespace MicrogridEngine;

public sealed partial record Storage
{
    internal override string[] MeasuredFields => ["e_kwh"];

    /// <summary>It can do nothing about its energy, so no limit or target is held against it.</summary>
    internal override Device OutOfService() => this with
    {
        ChargeKw = 0,
        DischargeKw = 0,
        QMinKvar = 0,
        QMaxKvar = 0,
        GridForming = false,
        EMinKwh = 0,
        EMaxKwh = Math.Max(EMaxKwh[0], EInitialKwh),
        EFinalKwh = 0,
    };

    internal override CarriedState Opening(CarriedState? resumedFrom) => new CarriedEnergy(EInitialKwh);

    internal override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedEnergy carried ? this with { EInitialKwh = carried.EKwh } : this;

    /// <summary>Energy outside its limits is believed, since the plan must start from what is really there.</summary>
    internal override Device AsMeasured(DeviceMeasurement measured, MeasurementNotes notes)
    {
        if (measured.EKwh is not { } given)
        {
            notes.Missing(this);
            return this;
        }

        double energy = notes.Clip(this, "e_kwh", given, 0, double.MaxValue);
        if (energy > EMaxKwh[0] * (1 + 1e-6))
        {
            string ceiling = $"above its ceiling e_max_kwh of {Wording.Number(EMaxKwh[0])}";
            notes.Add("ceiling", this, $"e_kwh is {Wording.Number(energy)}, {ceiling}; it will not be charged further");
        }

        if (energy < EMinKwh[0] - (1e-6 * EMaxKwh[0]))
        {
            notes.Add("floor", this, $"e_kwh is {Wording.Number(energy)}, below its floor e_min_kwh of {Wording.Number(EMinKwh[0])}; it will be recharged, and not discharged further");
        }

        return this with { EInitialKwh = energy };
    }

    internal override Device Commit(Commitment commitment)
    {
        double value = commitment.Plan.ValueOf(this);

        // The plan's value is a marginal price, so it ties with whichever unit was marginal. A soft target at the planned
        // energy makes a kWh worth a trifle more below it and a trifle less above it, which settles ties for the plan.
        return commitment.TieBreak > 0
            ? this with { EFinalKwh = Math.Max(0, commitment.Planned(this).EKwh[0]), EndValuePerKwh = value - (commitment.TieBreak / 2) }
            : this with { EFinalKwh = FinalTargetNow(commitment), EndValuePerKwh = value };
    }

    /// <summary>Whether a soft target falls due in this very step. The plan's value covers only those of later steps.</summary>
    internal bool HasTargetNow(Commitment commitment) => EMinKwh[0] > IdleEnergy(commitment.Step.StepHours) + (1e-6 * EMaxKwh[0]) || FinalTargetNow(commitment) > 0;

    internal override Device Settle(Commitment commitment, DeviceSchedule realised) =>
        this with { EMinKwh = Math.Min(EMinKwh[0], IdleEnergy(commitment.Step.StepHours)), EFinalKwh = 0, EndValuePerKwh = 0 };

    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised) =>
        new CarriedEnergy(Math.Max(0, realised.EKwh[0])) { LossPerHour = SelfDischargePerHour };

    /// <summary>The energy after one step at this power.</summary>
    internal double EnergyAfterStep(double powerKw, double hours) =>
        IdleEnergy(hours) - (hours * powerKw * (powerKw > 0 ? 1 / DischargeEfficiency : ChargeEfficiency));

    /// <summary>The power that leaves this energy after one step.</summary>
    internal double PowerToReach(double energyKwh, double hours) =>
        (IdleEnergy(hours) - energyKwh) / hours * (energyKwh < IdleEnergy(hours) ? DischargeEfficiency : 1 / ChargeEfficiency);

    /// <summary>The powers that it can hold for one step without passing an energy limit, or going further past one.</summary>
    internal (double Least, double Most) PowerRange(double hours) =>
        (Math.Clamp(PowerToReach(EMaxKwh[0], hours), -ChargeKw, 0), Math.Clamp(PowerToReach(EMinKwh[0], hours), 0, DischargeKw));

    private double IdleEnergy(double hours) => KeptOver(hours) * EInitialKwh;

    private double FinalTargetNow(Commitment commitment) => commitment.Plan is { Forecast.HorizonSteps: 1, Outcome: not null } ? EFinalKwh : 0;

    /// <summary>The energy that it holds.</summary>
    internal sealed record CarriedEnergy(double EKwh) : CarriedState
    {
        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
        public double LossPerHour { get; init; }

        public override CarriedState AfterSkipping(double minutes) => this with { EKwh = EKwh * Math.Pow(1 - LossPerHour, Math.Max(0, minutes) / 60) };

        public override bool IsSound() => IsAmount(EKwh) && LossPerHour is >= 0 and <= 1;
    }
}
