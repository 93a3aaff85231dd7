namespace MicrogridEngine;

/// <summary>Solar and wind plants.</summary>
internal sealed class RenewableKind() : DeviceKind<Renewable>(
    key: "renewables",
    title: "Renewables",
    PowerSign.Supplies,
    Renewable.Fields,
    description: "Solar and wind plants.")
{
    public override KindTotal[] Totals =>
    [
        KindTotal.OfPower("renewables_kw", Title, TotalRole.Source),
        KindTotal.OfShortfall("curtailed_kw", "Curtailed"),
    ];

    protected override double SizeKw(Renewable device) => Math.Max(DeviceSize.Peak(device.PKw), DeviceSize.Peak(device.QKvar));

    protected override void Check(Renewable device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        RenewableCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(Renewable device) => new RenewableModel(device);

    protected override DeviceControl Control(Renewable device) => new RenewableControl(device);
}
