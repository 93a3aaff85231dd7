using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Heat pumps, water heaters and coolers.</summary>
internal sealed class ThermalLoadKind()
    : DeviceKind<ThermalLoad>(
        key: "thermal_loads",
        title: "Heating and cooling",
        sign: PowerSign.Draws,
        sizeKw: device => device.PMaxKw,
        check: ThermalCheck.Run,
        model: device => new ThermalLoadModel(device),
        control: device => new ThermalLoadControl(device),
        fields: ThermalLoad.Fields,
        description: "Heat pumps, water heaters and coolers."
    )
{
    public override CarriedFormat Carried =>
        new("thermal_load", typeof(CarriedTemperature), CarriedTemperatureJson.Default);

    public override DeviceQuantity[] Quantities { get; } = [ThermalCheck.Temperature];

    public override string[] Costs { get; } = [ThermalCheck.DiscomfortCost];

    public override NamedAmount[] Amounts { get; } = [ThermalCheck.Discomfort];

    public override KindTotal[] Totals =>
        [
            KindTotal.OfPower("thermal_kw", Title, TotalRole.Demand),
            KindTotal.Of(ThermalCheck.Temperature, "t_min_c", "Coldest", TotalRole.Lowest),
            KindTotal.Of(ThermalCheck.Temperature, "t_max_c", "Warmest", TotalRole.Highest),
        ];
}
