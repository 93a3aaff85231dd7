using System.Collections.Immutable;
using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Converters. They share this folder because each is a generator inside, whose power divides among carriers.
/// </summary>
internal sealed class ConverterKind()
    : DeviceKind<Converter>(
        key: "converters",
        title: "Converters",
        sign: PowerSign.Supplies,
        sizeKw: device => DeviceSize.Peak([device.PMaxKw, device.QMinKvar, device.QMaxKvar]),
        check: ConverterCheck.Run,
        model: device => new ConverterModel(device),
        control: device => new ConverterControl(device),
        fields: Converter.Fields,
        description: "Units that turn one carrier into others, such as CHP plants, electrolysers and inverters."
    )
{
    public override CarriedFormat Carried => new("converter", typeof(CarriedConversion), CarriedConversionJson.Default);

    public override DeviceQuantity[] Quantities { get; } = [DeviceQuantity.Status];

    public override KindTotal[] Totals =>
        [
            KindTotal.OfPower("converters_kw", Title, TotalRole.Source),
            KindTotal.Of(DeviceQuantity.Status, "converters_on", Title, TotalRole.Status) with
            {
                Covers = device => !((Converter)device).Unit.IsNeverSwitched,
            },
        ];

    public override DeviceSchedule SeenFrom(string carrier, Device device, DeviceSchedule plan) =>
        plan with
        {
            PKw = ImmutableArray.CreateRange(plan.PKw, kw => ConverterCheck.Supplied((Converter)device, carrier, kw)),
        };
}
