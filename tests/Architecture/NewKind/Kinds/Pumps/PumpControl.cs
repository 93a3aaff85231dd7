using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A pump in closed loop: the level that it carries from step to step, and what it does within one step.
/// </summary>
internal sealed class PumpControl(Pump pump) : DeviceControl(pump)
{
    public override string[] MeasuredFields => [PumpCheck.Level.Name];

    public override bool MayGoShort => true;

    // A step ends by carrying the level that was reached. The next resumes from it, unless a sensor knows better.

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report) =>
        new CarriedNumbers(realised[PumpCheck.Level]);

    public override CarriedState Opening(CarriedState? resumedFrom, MicrogridCase window) =>
        new CarriedNumbers([pump.InitialM3]);

    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedNumbers { State: [double level] }
            ? pump with
            {
                InitialM3 = Math.Clamp(level, 0, pump.CapacityM3),
            }
            : pump;

    public override Device AsMeasured(DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes)
    {
        if (measured.Number(PumpCheck.Level.Name) is not { } level)
        {
            notes.Missing(pump);
            return pump;
        }

        return pump with
        {
            InitialM3 = notes.Clip(pump, PumpCheck.Level.Name, level, 0, pump.CapacityM3),
        };
    }

    /// <summary>
    /// A redispatch sees one step, and so no reason to pump ahead. The planned level becomes its target.
    /// </summary>
    public override Device Commit(Commitment commitment)
    {
        double kw = DrawKw(commitment);
        return pump with { PMaxKw = kw, TargetM3 = LevelAfter(kw, commitment.Step) };
    }

    /// <summary>An old plan may ask for more than the tank now has room for.</summary>
    public override double DrawKw(Commitment commitment) =>
        Math.Min(base.DrawKw(commitment), KwTowards(pump.CapacityM3, commitment.Step));

    /// <summary>
    /// With no plan, as under a rule, it works like a float switch and pumps only while below its target.
    /// </summary>
    public override DeviceSchedule Unplanned(MicrogridCase step) => Plan.Steady(KwTowards(pump.TargetM3[0], step));

    /// <summary>When power is short and nothing is solved, it gives way along with the interruptible loads.</summary>
    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        offer.Kw = -DrawKw(commitment) * (1 - offer.Cutback.Interruptible);
        offer.AddShedding(MeritRank.InterruptibleLoad, commitment.Step.Penalties.Interruptible);
    }

    public override DeviceSchedule Dispatched(PowerOffer taken, Commitment commitment) =>
        base.Dispatched(taken, commitment).With(PumpCheck.Level, [LevelAfter(-taken.Kw, commitment.Step)]);

    private double LevelAfter(double kw, MicrogridCase step) => pump.InitialM3 + (pump.M3PerKwh * kw * step.StepHours);

    private double KwTowards(double level, MicrogridCase step) =>
        Math.Clamp((level - pump.InitialM3) / (pump.M3PerKwh * step.StepHours), 0, pump.PMaxKw);
}
