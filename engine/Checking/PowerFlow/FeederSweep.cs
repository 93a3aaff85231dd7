using System.Numerics;

namespace MicrogridEngine.Checking;

/// <summary>
/// The backward-forward sweep: currents are summed towards the root, then voltages are dropped away from it, until they
/// settle.
/// </summary>
internal sealed class FeederSweep(Network network, RootedFeeder feeder)
{
    private const double TolerancePu = 1e-12;

    /// <summary>A usual feeder settles in ten sweeps, and one on the brink of collapse in hundreds.</summary>
    private const int MostSweeps = 2000;

    /// <summary>Of the line that feeds each bus, per unit on a base of 1 kVA, so that powers need no scaling.</summary>
    private readonly Complex[] impedances =
    [
        .. feeder.Buses.Select(bus =>
            bus.Line < 0
                ? Complex.Zero
                : new Complex(network.Lines[bus.Line].ROhm, network.Lines[bus.Line].XOhm)
                    / (1000 * network.BaseKv * network.BaseKv)
        ),
    ];

    private readonly Complex[] voltages = new Complex[feeder.Buses.Count];
    private readonly Complex[] currents = new Complex[feeder.Buses.Count];

    public double VoltagePu(int bus) => voltages[bus].Magnitude;

    /// <summary>The active power of the line that feeds a bus, at whichever of its ends has more.</summary>
    public double CarriedKw(int bus) =>
        Math.Max(
            Math.Abs((voltages[bus] * Complex.Conjugate(currents[bus])).Real),
            Math.Abs((voltages[feeder.Buses[bus].Parent] * Complex.Conjugate(currents[bus])).Real)
        );

    /// <summary>
    /// Finds the voltages for the kVA drawn at each bus, and gives the kW lost; or null if they do not settle.
    /// </summary>
    public double? Run(ReadOnlySpan<Complex> drawn)
    {
        Array.Fill(voltages, network.RootVoltagePu);
        double change = 1;
        for (int sweep = 0; sweep < MostSweeps && change > TolerancePu; sweep++)
        {
            SumCurrents(drawn);
            change = DropVoltages();
        }

        return change <= TolerancePu
            ? currents.Select((current, bus) => impedances[bus].Real * current.Magnitude * current.Magnitude).Sum()
            : null;
    }

    private void SumCurrents(ReadOnlySpan<Complex> drawn)
    {
        Array.Clear(currents);
        for (int bus = currents.Length - 1; bus > 0; bus--)
        {
            currents[bus] += Complex.Conjugate(drawn[bus] / voltages[bus]);
            currents[feeder.Buses[bus].Parent] += currents[bus];
        }
    }

    private double DropVoltages()
    {
        double change = 0;
        for (int bus = 1; bus < voltages.Length; bus++)
        {
            Complex voltage = voltages[feeder.Buses[bus].Parent] - (impedances[bus] * currents[bus]);
            (change, voltages[bus]) = (
                Math.Max(
                    change,
                    Math.Abs(voltage.Real - voltages[bus].Real) + Math.Abs(voltage.Imaginary - voltages[bus].Imaginary)
                ),
                voltage
            );
        }

        return change;
    }
}
