namespace MicrogridEngine;

public sealed partial record Load
{
    internal override string[] MeasuredFields => ["p_kw", "q_kvar"];

    // The redispatch borrows the case's interruptible penalty for its tie-break, so each load names its own.
    internal override Device Commit(Commitment commitment) =>
        Kind == LoadKind.Interruptible ? this with { PenaltyPerKwh = PenaltyPerKwh ?? commitment.Step.Penalties.Interruptible } : this;
}
