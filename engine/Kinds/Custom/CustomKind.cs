using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Devices that are the user's own code, and so have no list in a case's file.</summary>
internal sealed class CustomKind()
    : DeviceKind<CustomDevice>(
        key: nameof(MicrogridCase.CustomDevices),
        title: "Custom devices",
        sign: PowerSign.Supplies,
        sizeKw: device => Math.Max(device.MaxDrawKw, device.MaxSupplyKw),
        check: CustomCheck.Run,
        model: device => new CustomModel(device),
        control: device => new CustomControl(device)
    )
{
    public override CarriedFormat Carried => new("custom", typeof(CarriedNumbers), CarriedNumbersJson.Default);

    public override string[] Costs { get; } = [CustomCheck.Cost];

    public override KindTotal[] Totals => [KindTotal.OfPower("custom_kw", Title, TotalRole.Supply)];
}
