namespace MicrogridEngine.Modelling;

/// <summary>
/// The second objective, which chooses among schedules of the same cost: what counts against each kWh. Only the order
/// of these weights matters, since none of them is ever traded against money. Lateness runs from 0 at the horizon's
/// start to 1 at its end.
/// </summary>
internal static class Unrest
{
    /// <summary>Energy that is curtailed or exported. It outweighs charging, so a surplus is stored.</summary>
    public const double Spilling = 2;

    /// <summary>Stores charge early, and not without need.</summary>
    public static double Charging(double lateness) => 1 + (0.1 * lateness);

    /// <summary>Stores discharge late, and never just to make room for a surplus or to burn one in losses.</summary>
    public static double Discharging(double lateness) => 20 - (0.1 * lateness);

    /// <summary>A store that must come down does so at once, even if it has to export.</summary>
    public static double ComingDown(int step) => Discharging(0) + (2 * Spilling * step);

    /// <summary>A converter takes in a surplus that can be stored, but gives nothing just to burn one.</summary>
    public static double Converting(bool draws) => draws ? 0.5 : Discharging(0);

    /// <summary>Load is shed last of all, and late, since a shortage that is only forecast may not come.</summary>
    public static double Shedding(double lateness) => 100 - (10 * lateness);

    /// <summary>
    /// A job is done, and done early. Waiting weighs more on those ahead in the queue, so jobs that share a limit take
    /// turns rather than interleave. The first place is 0, and the last is below 1.
    /// </summary>
    public static double Serving(double lateness, double place) => (2 - place) * (lateness - 2);
}

/// <summary>A device's <see cref="Unrest"/> per kWh of a variable that draws, or else feeds, in a period.</summary>
internal delegate double UnrestPerKwh(Period t, bool draws);
