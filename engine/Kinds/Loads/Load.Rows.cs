namespace MicrogridEngine;

public sealed partial record Load
{
    /// <summary>The role of the variables that shed critical load in an emergency.</summary>
    internal const string UnservedRole = "unserved_share";

    internal override void Formulate(FormulationBuilder model)
    {
        for (int t = 0; t < model.Steps; t++)
        {
            double p = PKw[t], q = QKvar[t];
            model.Inject(t, -p, -q);
            if (Kind == LoadKind.Interruptible)
            {
                model.Power("shed_share", t, 0, 1, p, ShedReactiveFreely ? 0 : q, PenaltyPerKwh ?? model.Site.Penalties.Interruptible);
                if (ShedReactiveFreely)
                {
                    model.Power("shed_reactive_share", t, 0, 1, q: q);
                }
            }
            else if (model.Leniency != Leniency.None && p > 0)
            {
                model.Harmful(model.Power(UnservedRole, t, 0, 1, p, q), Harm.UnservedLoad * model.Hours * p);
            }
        }
    }
}
