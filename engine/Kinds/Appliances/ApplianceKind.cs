using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Loads that run a profile unbroken.</summary>
internal sealed class ApplianceKind()
    : DeviceKind<Appliance>(
        key: "appliances",
        title: "Appliances",
        sign: PowerSign.Draws,
        sizeKw: device => DeviceSize.Peak(device.ProfileKw.AsSpan()),
        check: ApplianceCheck.Run,
        model: device => new ApplianceModel(device),
        control: device => new ApplianceControl(device),
        fields: Appliance.Fields,
        description: "Loads that run a profile unbroken, once or on given days."
    )
{
    public override CarriedFormat Carried => new("appliance", typeof(CarriedRun), CarriedRunJson.Default);
}
