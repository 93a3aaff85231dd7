using MicrogridEngine.Checking;

namespace MicrogridEngine.Kinds;

/// <summary>Critical and interruptible loads.</summary>
internal sealed class LoadDeviceKind()
    : DeviceKind<Load>(
        key: "loads",
        title: "Loads",
        sign: PowerSign.Draws,
        sizeKw: DeviceSize.OfLoad,
        check: LoadCheck.Run,
        model: device => new LoadModel(device),
        control: device => new LoadControl(device),
        fields: Load.Fields,
        description: "Critical and interruptible loads."
    )
{
    public override KindTotal[] Totals =>
        [
            .. base.Totals,
            KindTotal.OfShortfall("shed_kw", "Load shed") with
            {
                Covers = device => device is Load { Kind: LoadKind.Interruptible },
            },
            KindTotal.OfShortfall("unserved_kw", "Critical unserved") with
            {
                Covers = device => device is Load { Kind: LoadKind.Critical },
            },
        ];
}
