using MicrogridEngine.Checking;

namespace MicrogridEngine.Kinds;

/// <summary>Solar and wind plants.</summary>
internal sealed class RenewableKind()
    : DeviceKind<Renewable>(
        key: "renewables",
        title: "Renewables",
        sign: PowerSign.Supplies,
        sizeKw: device => Math.Max(DeviceSize.Peak(device.PKw), DeviceSize.Peak(device.QKvar)),
        check: RenewableCheck.Run,
        model: device => device.Size is null ? new RenewableModel(device) : new SizedRenewableModel(device),
        control: device => new RenewableControl(device),
        fields: Renewable.Fields,
        description: "Solar and wind plants."
    )
{
    public override KindTotal[] Totals =>
        [
            KindTotal.OfPower("renewables_kw", Title, TotalRole.Source),
            KindTotal.OfShortfall("curtailed_kw", "Curtailed"),
        ];
}
