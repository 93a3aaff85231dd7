namespace MicrogridEngine;

/// <summary>Ties the pump's parts together. The line <c>new PumpKind(),</c> in the registry makes the engine know it.</summary>
internal sealed class PumpKind() : DeviceKind<Pump>(
    key: "pumps",
    title: "Pumps",
    PowerSign.Draws,
    Pump.Fields,
    description: "Pumps that fill tanks.")
{
    // Results, tables, summaries and reports take their keys, columns and charts from these three lists.

    public override DeviceQuantity[] Quantities => [PumpCheck.Level];

    public override string[] Costs => [PumpCheck.ShortfallCost];

    public override NamedAmount[] Amounts => [PumpCheck.Shortfall];

    protected override double SizeKw(Pump device) => device.PMaxKw;

    protected override void Check(Pump device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        PumpCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(Pump device) => new PumpModel(device);

    protected override DeviceControl Control(Pump device) => new PumpControl(device);
}
