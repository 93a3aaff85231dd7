namespace MicrogridEngine;

public sealed partial record Renewable
{
    internal override void Formulate(FormulationBuilder model)
    {
        for (int t = 0; t < model.Steps; t++)
        {
            double available = Math.Max(0, PKw[t]);
            model.Inject(t, available, 0);
            model.Power("curtailed", t, 0, available, p: -1, pricePerKwh: model.Site.Penalties.RenewablePerKwh);
            model.Power("reactive", t, Math.Min(0, QKvar[t]), Math.Max(0, QKvar[t]), q: 1);
        }
    }

    internal override DeviceSchedule Describe(MicrogridCase window, double[] p, double[] q, bool[]? on) => ScheduleReader.Supplying(p, q);
}
