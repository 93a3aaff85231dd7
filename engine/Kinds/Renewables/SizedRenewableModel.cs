using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>A plant whose size is a variable. It injects <c>used[t] &lt;= p_kw[t] * size</c>.</summary>
internal sealed class SizedRenewableModel(Renewable device) : DeviceModel<Renewable>(device)
{
    public override bool IsSupplier => true;

    public override void Formulate(FormulationBuilder model, Port port)
    {
        // All that is available pays the price of curtailing, and what is used is paid back.
        double penalty = model.Site.Penalties.RenewablePerKwh,
            kwhPerKw = model.Periods.All.Sum(t => t.Weight * t.Hours * Math.Max(0, Device.PKw[t]));
        SizeRange range = Device.Size!.Kw;
        int size = model.Size(SizeVariables.Kw, range, penalty * kwhPerKw);
        foreach (Period t in model.Periods.All)
        {
            if (Device.PKw[t] is > 0 and var perKw)
            {
                int used = model.Power(port, "used", t, 0, perKw * range.Max!.Value, p: 1, pricePerKwh: -penalty);
                model.Term(1, used).Term(-perKw, size).AtMost(0, "available", t);
            }

            if (Device.QKvar[t] is not 0 and var kvar)
            {
                model.Power(port, "reactive", t, Math.Min(0, kvar), Math.Max(0, kvar), q: 1);
            }
        }
    }
}
