namespace MicrogridEngine;

/// <summary>Generators: units that are on or off in each step.</summary>
internal sealed class GeneratorKind() : DeviceKind<Generator>(
    key: "generators",
    title: "Generators",
    PowerSign.Supplies,
    Generator.Fields,
    description: "Units that are on or off in each step.")
{
    public override CarriedFormat Carried => new("generator", typeof(CarriedStatus), CarriedStatusJson.Default);

    public override DeviceQuantity[] Quantities => [DeviceQuantity.Status];

    public override KindTotal[] Totals =>
    [
        KindTotal.OfPower("generators_kw", Title, TotalRole.Source),
        KindTotal.Of(DeviceQuantity.Status, "generators_on", Title, TotalRole.Status),
    ];

    protected override double SizeKw(Generator device) => DeviceSize.Peak([device.PMaxKw, device.QMinKvar, device.QMaxKvar]);

    protected override void Check(Generator device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        GeneratorCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(Generator device) => new GeneratorModel(device);

    protected override DeviceControl Control(Generator device) => new GeneratorControl(device);
}
