namespace MicrogridEngine;

/// <summary>Critical and interruptible loads.</summary>
internal sealed class LoadDeviceKind() : DeviceKind<Load>(
    key: "loads",
    title: "Loads",
    PowerSign.Draws,
    Load.Fields,
    description: "Critical and interruptible loads.")
{
    public override KindTotal[] Totals =>
    [
        .. base.Totals,
        KindTotal.OfShortfall("shed_kw", "Load shed") with { Covers = device => device is Load { Kind: LoadKind.Interruptible } },
        KindTotal.OfShortfall("unserved_kw", "Critical unserved") with { Covers = device => device is Load { Kind: LoadKind.Critical } },
    ];

    protected override double SizeKw(Load device) => DeviceSize.OfLoad(device);

    protected override void Check(Load device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        LoadCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(Load device) => new LoadModel(device);

    protected override DeviceControl Control(Load device) => new LoadControl(device);
}
