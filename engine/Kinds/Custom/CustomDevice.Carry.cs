using System.Collections.Immutable;

namespace MicrogridEngine;

public abstract partial record CustomDevice
{
    internal override Device Resume(CarriedState? state, MicrogridCase window) => state is CarriedNumbers carried ? this with { State = carried.State } : this;

    /// <summary>Only the device knows what else it could do and still finish its plan, so it keeps to that.</summary>
    internal override Device Commit(Commitment commitment) => new Committed(commitment.Planned(this).PKw[0], 0) { Name = Name, Bus = Bus, IsSource = HoldsIsland };

    internal override Device Settle(Commitment commitment, DeviceSchedule realised) =>
        new Committed(realised.PKw[0], Advance(HorizonIn(1, commitment.Step.StepMinutes), realised.PKw[0]).Cost) { Name = Name, Bus = Bus, IsSource = HoldsIsland };

    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised) =>
        new CarriedNumbers(Advance(HorizonIn(1, commitment.Step.StepMinutes), realised.PKw[0]).State) is var next && next.IsSound() ? next : throw Fault("advances to a state that is not all finite numbers");

    /// <summary>What it does in a step that nothing has planned: what it would if energy were free.</summary>
    internal double UnplannedKw(double stepMinutes)
    {
        Span<double> power = [0];
        Price(HorizonIn(1, stepMinutes), [0], power);
        return power[0];
    }

    internal sealed record CarriedNumbers(ImmutableArray<double> State) : CarriedState
    {
        public override bool IsSound() => !State.IsDefault && State.All(double.IsFinite);
    }

    /// <summary>A device held to one power for one step.</summary>
    internal sealed record Committed(double PKw, double Cost) : CustomDevice
    {
        public bool IsSource { get; init; }

        internal override bool HoldsIsland => IsSource;

        public override double MaxDrawKw => Math.Max(0, -PKw);

        public override double MaxSupplyKw => Math.Max(0, PKw);

        public override double? Price(DeviceHorizon horizon, ReadOnlySpan<double> pricePerKwh, Span<double> pKw)
        {
            pKw[0] = PKw;
            return NetCost(horizon, pricePerKwh, pKw);
        }

        public override double? Check(DeviceHorizon horizon, ReadOnlySpan<double> pKw) => Math.Abs(pKw[0] - PKw) <= Audit.RelativeTolerance * Math.Abs(PKw) ? Cost : null;

        public override (ImmutableArray<double> State, double Cost) Advance(DeviceHorizon horizon, double pKw) => (State, Cost);

        internal override void Formulate(FormulationBuilder model) => model.Inject(0, PKw, 0);
    }
}
