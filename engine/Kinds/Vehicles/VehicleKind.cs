namespace MicrogridEngine;

/// <summary>The charging stays of electric vehicles.</summary>
internal sealed class VehicleKind() : DeviceKind<Vehicle>(
    key: "vehicles",
    title: "Vehicles",
    PowerSign.Draws,
    Vehicle.Fields,
    description: "Charging stays of electric vehicles.")
{
    public override CarriedFormat Carried => new("vehicle", typeof(CarriedCharge), CarriedChargeJson.Default);

    public override NamedAmount[] Amounts => [VehicleCheck.Shortfall];

    protected override double SizeKw(Vehicle device) => device.PMaxKw;

    protected override void Check(Vehicle device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        VehicleCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(Vehicle device) => new VehicleModel(device);

    protected override DeviceControl Control(Vehicle device) => new VehicleControl(device);
}
