namespace MicrogridEngine;

/// <summary>Heat pumps, water heaters and coolers.</summary>
internal sealed class ThermalLoadKind() : DeviceKind<ThermalLoad>(
    key: "thermal_loads",
    title: "Heating and cooling",
    PowerSign.Draws,
    ThermalLoad.Fields,
    description: "Heat pumps, water heaters and coolers.")
{
    public override CarriedFormat Carried => new("thermal_load", typeof(CarriedTemperature), CarriedTemperatureJson.Default);

    public override DeviceQuantity[] Quantities => [ThermalCheck.Temperature];

    public override string[] Costs => [ThermalCheck.DiscomfortCost];

    public override NamedAmount[] Amounts => [ThermalCheck.Discomfort];

    public override KindTotal[] Totals =>
    [
        KindTotal.OfPower("thermal_kw", Title, TotalRole.Demand),
        KindTotal.Of(ThermalCheck.Temperature, "t_min_c", "Coldest", TotalRole.Lowest),
        KindTotal.Of(ThermalCheck.Temperature, "t_max_c", "Warmest", TotalRole.Highest),
    ];

    protected override double SizeKw(ThermalLoad device) => device.PMaxKw;

    protected override void Check(ThermalLoad device, DeviceSchedule plan, CheckContext context, double tolerance) =>
        ThermalCheck.Run(device, plan, context, tolerance);

    protected override DeviceModel Model(ThermalLoad device) => new ThermalLoadModel(device);

    protected override DeviceControl Control(ThermalLoad device) => new ThermalLoadControl(device);
}
