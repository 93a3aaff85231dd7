namespace MicrogridEngine;

/// <summary>Devices that are the user's own code, and so have no list in a case's file.</summary>
internal sealed class CustomKind() : DeviceKind<CustomDevice>(
    key: nameof(MicrogridCase.CustomDevices),
    title: "Custom devices",
    PowerSign.Supplies)
{
    public override CarriedFormat Carried => new("custom", typeof(CarriedNumbers), CarriedNumbersJson.Default);

    public override string[] Costs => [CustomCheck.Cost];

    public override KindTotal[] Totals => [KindTotal.OfPower("custom_kw", Title, TotalRole.Supply)];

    protected override double SizeKw(CustomDevice device) => Math.Max(device.MaxDrawKw, device.MaxSupplyKw);

    protected override void Check(CustomDevice device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        CustomCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(CustomDevice device) => new CustomModel(device);

    protected override DeviceControl Control(CustomDevice device) => new CustomControl(device);
}
