using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>The charging stays of electric vehicles.</summary>
internal sealed class VehicleKind()
    : DeviceKind<Vehicle>(
        key: "vehicles",
        title: "Vehicles",
        sign: PowerSign.Draws,
        sizeKw: device => device.PMaxKw,
        check: VehicleCheck.Run,
        model: device => new VehicleModel(device),
        control: device => new VehicleControl(device),
        fields: Vehicle.Fields,
        description: "Charging stays of electric vehicles."
    )
{
    public override CarriedFormat Carried => new("vehicle", typeof(CarriedCharge), CarriedChargeJson.Default);

    public override NamedAmount[] Amounts { get; } = [VehicleCheck.Shortfall];
}
