using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Generators: units that are on or off in each step.</summary>
internal sealed class GeneratorKind()
    : DeviceKind<Generator>(
        key: "generators",
        title: "Generators",
        sign: PowerSign.Supplies,
        sizeKw: device => DeviceSize.Peak([device.PMaxKw, device.QMinKvar, device.QMaxKvar]),
        check: GeneratorCheck.Run,
        model: device => new GeneratorModel(device),
        control: device => new GeneratorControl(device),
        fields: Generator.Fields,
        description: "Units that are on or off in each step."
    )
{
    public override CarriedFormat Carried => new("generator", typeof(CarriedStatus), CarriedStatusJson.Default);

    public override DeviceQuantity[] Quantities { get; } = [DeviceQuantity.Status];

    public override KindTotal[] Totals =>
        [
            KindTotal.OfPower("generators_kw", Title, TotalRole.Source),
            KindTotal.Of(DeviceQuantity.Status, "generators_on", Title, TotalRole.Status) with
            {
                Covers = device => !((Generator)device).IsNeverSwitched,
            },
        ];
}
