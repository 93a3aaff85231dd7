using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Batteries and other stores.</summary>
internal sealed class StorageKind()
    : DeviceKind<Storage>(
        key: "storage",
        title: "Storage",
        sign: PowerSign.Supplies,
        sizeKw: device => DeviceSize.Peak([device.ChargeKw, device.DischargeKw, device.QMinKvar, device.QMaxKvar]),
        check: StorageCheck.Run,
        model: device => device.Size is null ? new StorageModel(device) : new SizedStorageModel(device),
        control: device => new StorageControl(device),
        fields: Storage.Fields,
        description: "Batteries and other stores."
    )
{
    public override CarriedFormat Carried => new("storage", typeof(CarriedEnergy), CarriedEnergyJson.Default);

    public override DeviceQuantity[] Quantities { get; } = [DeviceQuantity.Energy];

    public override KindTotal[] Totals =>
        [
            KindTotal.OfPower("storage_kw", Title, TotalRole.Store),
            KindTotal.Of(DeviceQuantity.Energy, "stored_kwh", Title, TotalRole.Level),
        ];
}
