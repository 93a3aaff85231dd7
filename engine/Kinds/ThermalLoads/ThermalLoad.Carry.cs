namespace MicrogridEngine;

public sealed partial record ThermalLoad
{
    internal override string[] MeasuredFields => ["temperature_c"];

    internal override Device OutOfService() => this with { PMinKw = 0, PMaxKw = 0 };

    internal override CarriedState Opening(CarriedState? resumedFrom) => new CarriedTemperature(TInitialC);

    internal override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedTemperature carried ? this with { TInitialC = carried.TemperatureC } : this;

    internal override Device AsMeasured(DeviceMeasurement measured, MeasurementNotes notes)
    {
        if (measured.TemperatureC is not { } given)
        {
            notes.Missing(this);
            return this;
        }

        return this with { TInitialC = given };
    }

    /// <summary>It wants just the planned draw, since the plan alone knows why it heats ahead, and gives that up only as dearly as a load.</summary>
    internal override Device Commit(Commitment commitment)
    {
        double perKw = Response(commitment.Step.StepHours).DegreesPerKw, draw = DrawNow(commitment), planned = TemperatureAfterStep(draw, commitment.Step.StepHours);
        double asALoad = perKw == 0 ? 0 : commitment.Step.Penalties.Interruptible / Math.Abs(perKw);
        return this with { PMinKw = Math.Min(PMinKw, draw), PMaxKw = draw, TMinC = planned, TMaxC = planned, PenaltyPerCHour = Math.Max(PenaltyPerCHour, asALoad) };
    }

    internal override bool Permits(Commitment commitment, DeviceSchedule proposed) => proposed.PKw[0] <= 1e-6 * PMaxKw || proposed.PKw[0] >= PMinKw - (1e-6 * PMaxKw);

    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised) => new CarriedTemperature(realised.TemperatureC[0]);

    /// <summary>The planned draw, within limits that may have been edited since.</summary>
    internal double DrawNow(Commitment commitment) =>
        commitment.Planned(this).PKw[0] is var planned && planned > 1e-6 * PMaxKw && !commitment.Paused.Contains(Name) ? Math.Clamp(planned, PMinKw, PMaxKw) : 0;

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

    internal sealed record CarriedTemperature(double TemperatureC) : CarriedState
    {
        public override bool IsSound() => IsAmount(Math.Abs(TemperatureC));
    }
}
