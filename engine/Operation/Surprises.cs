namespace MicrogridEngine;

/// <summary>Hides from a plan the outages, recoveries and arrivals that have not yet happened.</summary>
internal static class Surprises
{
    public static MicrogridCase Hide(MicrogridCase window) => window with
    {
        Grid = window.Grid is { } grid ? grid with { Connected = grid.Connected[0] } : null,
        Generators = [.. window.Generators.Select(unit => unit.Available.IsConstant ? unit : unit with { Available = unit.Available[0] })],
        Vehicles = [.. window.Vehicles.Select(car => car.ArriveMinute < window.StepMinutes ? car : car with { EnergyKwh = 0, PMinKw = 0, PMaxKw = 0 })],
    };
}
