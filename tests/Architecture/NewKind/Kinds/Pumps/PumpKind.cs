using MicrogridEngine.Checking;
using MicrogridEngine.Model;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Ties the pump's parts together. The line <c>new PumpKind(),</c> in the registry makes the engine know it.
/// </summary>
internal sealed class PumpKind()
    : DeviceKind<Pump>(
        key: "pumps",
        title: "Pumps",
        sign: PowerSign.Draws,
        sizeKw: device => device.PMaxKw,
        check: PumpCheck.Run,
        model: device => new PumpModel(device),
        control: device => new PumpControl(device),
        fields: Pump.Fields,
        description: "Pumps that fill tanks."
    )
{
    // Results, tables, summaries and reports take their keys, columns and charts from these three lists.

    public override DeviceQuantity[] Quantities { get; } = [PumpCheck.Level];

    public override string[] Costs { get; } = [PumpCheck.ShortfallCost];

    public override NamedAmount[] Amounts { get; } = [PumpCheck.Shortfall];
}
