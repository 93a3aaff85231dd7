namespace MicrogridEngine.Model;

/// <summary>What a term of a <see cref="Rule"/> can name after a device's name and a point.</summary>
/// <param name="Name">Its name in a term.</param>
/// <param name="Reading">What a device has in each step, from which it follows.</param>
/// <param name="IsTimed">Whether it is that reading times the step's hours.</param>
internal sealed record Metric(string Name, Reading Reading, bool IsTimed = false)
{
    public static Metric[] All { get; } =
    [
        new("p_kw", Reading.Power),
        new("kwh", Reading.Power, IsTimed: true),
        new("on", Reading.On),
        new("hours_on", Reading.On, IsTimed: true),
        new("starts", Reading.Starts),
        new("litres", Reading.Litres, IsTimed: true),
        new("co2_kg", Reading.Co2, IsTimed: true),
        new("e_kwh", Reading.Energy),
        new("charge_kwh", Reading.Charge, IsTimed: true),
        new("discharge_kwh", Reading.Discharge, IsTimed: true),
        new("import_kwh", Reading.Import, IsTimed: true),
        new("export_kwh", Reading.Export, IsTimed: true),
    ];

    public static Metric? Named(string name) => Array.Find(All, metric => metric.Name == name);
}

/// <summary>What a device has in each step that rules can sum. Litres and CO2 are by the hour.</summary>
[Flags]
internal enum Reading
{
    None = 0,
    Power = 1,
    On = 2,
    Starts = 4,
    Litres = 8,
    Co2 = 16,
    Energy = 32,
    Charge = 64,
    Discharge = 128,
    Import = 256,
    Export = 512,
}
