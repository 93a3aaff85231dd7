namespace MicrogridEngine;

/// <summary>Batteries and other stores.</summary>
internal sealed class StorageKind() : DeviceKind<Storage>(
    key: "storage",
    title: "Storage",
    PowerSign.Supplies,
    Storage.Fields,
    description: "Batteries and other stores.")
{
    public override CarriedFormat Carried => new("storage", typeof(CarriedEnergy), CarriedEnergyJson.Default);

    public override DeviceQuantity[] Quantities => [DeviceQuantity.Energy];

    public override KindTotal[] Totals =>
    [
        KindTotal.OfPower("storage_kw", Title, TotalRole.Store),
        KindTotal.Of(DeviceQuantity.Energy, "stored_kwh", Title, TotalRole.Level),
    ];

    protected override double SizeKw(Storage device) => DeviceSize.Peak([device.ChargeKw, device.DischargeKw, device.QMinKvar, device.QMaxKvar]);

    protected override void Check(Storage device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        StorageCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(Storage device) => new StorageModel(device);

    protected override DeviceControl Control(Storage device) => new StorageControl(device);
}
