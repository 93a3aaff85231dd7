using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Runs a load in closed loop. Its demand is forecast, and is shed only when nothing else is left.</summary>
internal sealed class LoadControl(Load device) : DeviceControl(device)
{
    public override string[] MeasuredFields => ["p_kw", "q_kvar"];

    public override UncertainPower? Uncertain =>
        new(device.PKw, device.QKvar, IsRenewable: false, IsCurtailable: IsInterruptible);

    public override bool MayGoShort => true;

    private bool IsInterruptible => device.Kind == LoadKind.Interruptible;

    public override Device WithPower(StepValue pKw, StepValue qKvar) => device with { PKw = pKw, QKvar = qKvar };

    /// <summary>The redispatch borrows the case's penalty for its tie-break, so each load names its own.</summary>
    public override Device Commit(Commitment commitment) =>
        IsInterruptible ? device with { PenaltyPerKwh = Penalty(commitment) } : device;

    public override double DrawKw(Commitment commitment) => device.PKw[0];

    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        double wantedKw = device.PKw[0];

        // A load that is shed keeps its power factor.
        offer.KvarAt = kw => device.QKvar[0] * (wantedKw > 0 ? kw / wantedKw : -1);
        if (IsInterruptible)
        {
            offer.Kw = (offer.Cutback.Interruptible - 1) * wantedKw;
            offer.AddShedding(MeritRank.InterruptibleLoad, Penalty(commitment));
        }
        else
        {
            offer.Kw = (offer.Cutback.Critical * Math.Max(0, wantedKw)) - wantedKw;
            offer.AddShedding(MeritRank.CriticalLoad);
        }
    }

    private double Penalty(Commitment commitment) => device.PenaltyPerKwh ?? commitment.Step.Penalties.Interruptible;
}
