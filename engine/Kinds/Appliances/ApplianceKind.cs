namespace MicrogridEngine;

/// <summary>Loads that run a profile once, unbroken.</summary>
internal sealed class ApplianceKind() : DeviceKind<Appliance>(
    key: "appliances",
    title: "Appliances",
    PowerSign.Draws,
    Appliance.Fields,
    description: "Loads that run a profile once, unbroken.")
{
    public override CarriedFormat Carried => new("appliance", typeof(CarriedRun), CarriedRunJson.Default);

    protected override double SizeKw(Appliance device) => DeviceSize.Peak(device.ProfileKw.AsSpan());

    protected override void Check(Appliance device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        ApplianceCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(Appliance device) => new ApplianceModel(device);

    protected override DeviceControl Control(Appliance device) => new ApplianceControl(device);
}
