using System.Collections.Immutable;
using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>The charging stays of electric vehicles.</summary>
internal sealed class VehicleKind()
    : DeviceKind<Vehicle>(
        key: "vehicles",
        title: "Vehicles",
        sign: PowerSign.Draws,
        sizeKw: device => Math.Max(device.PMaxKw, device.DischargeKw),
        check: VehicleCheck.Run,
        model: device => new VehicleModel(device),
        control: device => new VehicleControl(device),
        fields: Vehicle.Fields,
        description: "Charging stays of electric vehicles."
    )
{
    public override CarriedFormat Carried => new("vehicle", typeof(CarriedCharge), CarriedChargeJson.Default);

    public override NamedAmount[] Amounts { get; } = [VehicleCheck.Shortfall];

    public override DeviceQuantity[] Quantities { get; } = [DeviceQuantity.Energy];

    public override KindTotal[] Totals =>
        [
            new("vehicles_kw", Title, TotalRole.Demand, (car, plan) => Discharges(car) ? Part(plan.PKw, 1) : plan.PKw),
            new("vehicles_discharge_kw", Title, TotalRole.Supply, (_, plan) => Part(plan.PKw, -1))
            {
                Covers = Discharges,
            },
            KindTotal.Of(DeviceQuantity.Energy, "vehicles_kwh", Title, TotalRole.Level) with
            {
                Covers = car => ((Vehicle)car).HasBattery,
            },
        ];

    public override DeviceQuantity[] QuantitiesOf(Device device) => ((Vehicle)device).HasBattery ? Quantities : [];

    private static bool Discharges(Device car) => ((Vehicle)car).DischargeKw > 0;

    /// <summary>The powers of one sign, as positive numbers.</summary>
    private static ImmutableArray<double> Part(ImmutableArray<double> kw, int sign) =>
        ImmutableArray.CreateRange(kw, each => Math.Max(0, sign * each));
}
