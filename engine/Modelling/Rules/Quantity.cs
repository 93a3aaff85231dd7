using MicrogridEngine.Model;

namespace MicrogridEngine.Modelling;

/// <summary>Something that devices add to in each period, and that a <see cref="LinearRule"/> can sum.</summary>
internal sealed record Quantity(string Name)
{
    /// <summary>The active power put in. Every injection publishes it, so no device needs to.</summary>
    public static readonly Quantity Power = new("injected_kw");

    /// <summary>The part of that which is electricity, on a site that has other carriers.</summary>
    public static readonly Quantity Electricity = new("electricity_kw");

    /// <summary>The further power that could be supplied at once.</summary>
    public static readonly Quantity Headroom = new("headroom_kw");

    public static readonly Quantity Co2 = new("co2_kg_per_hour");

    /// <summary>The number of switched units that are on and can hold an island.</summary>
    public static readonly Quantity GridFormingUnits = new("grid_forming_units");

    public static readonly Quantity UnitsOn = new("on"),
        StoredEnergy = new("e_kwh");

    public static readonly Quantity Starts = new("starts"),
        Litres = new("litres_per_hour");

    public static readonly Quantity Charge = new("charge_kw"),
        Discharge = new("discharge_kw");

    public static readonly Quantity Import = new("import_kw"),
        Export = new("export_kw");

    public static readonly Quantity Curtailed = new("curtailed_kw"),
        Shed = new("shed_kw");

    /// <summary><see cref="Headroom"/> for any carrier.</summary>
    public static Quantity HeadroomOn(string carrier) =>
        carrier == Carriers.Electricity ? Headroom : new($"{Headroom.Name}:{carrier}");
}
