using System.Runtime.CompilerServices;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// What one step costs, as a function of the change in the store's energy. With the step's binaries chosen, everything
/// else meets the balance in merit order, so each choice gives a convex function, or two where burning energy in the
/// store's losses would pay.
/// </summary>
/// <param name="model">A normalised formulation.</param>
/// <param name="store">The store.</param>
/// <param name="automaton">The units whose statuses the caller chooses. Other binaries are tried both ways.</param>
/// <param name="sides">The step's other rows.</param>
/// <param name="costs">By variable.</param>
/// <param name="unrest">By variable, what counts against it among equal costs.</param>
internal sealed class StepMoves(
    Formulation model,
    ChainStore store,
    StatusAutomaton automaton,
    SideRows sides,
    double[] costs,
    double[] unrest
)
{
    private static readonly List<SideRows.Region> Unlimited = [SideRows.Region.Whole];

    // The step's binaries, the units' statuses first. A choice of them has a bit for each.
    private readonly List<int> binaries = [];
    private readonly double[] binaryKw = new double[16];
    private readonly List<Option> options = [];
    private readonly List<ConvexMove> pool = [];
    private readonly double tolerance = 1e-9 * model.LargestPowerKw;
    private Offer[] offers = new Offer[8];
    private int loaded;
    private int offerCount;
    private double fixedKw;
    private ChainStore.Link link;

    // The store's mode, and whether it is 1 while the store charges.
    private (int Variable, bool Charging) mode;

    /// <summary>Reads a step, and puts what can meet its balance in merit order.</summary>
    public void Load(int step)
    {
        (loaded, link, fixedKw, offerCount, mode) = (step, store.Links[step], 0, 0, (Variable.None, false));
        binaryKw.AsSpan(0, binaries.Count).Clear();
        binaries.Clear();
        foreach (StatusAutomaton.Unit unit in automaton.Units)
        {
            binaries.Add(unit.Statuses[step].Variable);
        }

        foreach (ref readonly Injection injection in model.Injections[step].AsSpan())
        {
            (int index, double kw) = (injection.Variable, injection.P);
            if (index == Variable.None || kw == 0)
            {
                fixedKw += kw;
                continue;
            }

            ref readonly Variable variable = ref model.Variables[index];
            if (index == link.Charge || index == link.Discharge)
            {
                mode = (variable.Switch, variable.SwitchedOnBy == (index == link.Charge));
            }
            else if (variable.IsBinary)
            {
                binaryKw[BitOf(index)] = kw;
            }
            else
            {
                int gate = variable.Switch == Variable.None ? 0 : 1 << BitOf(variable.Switch);
                Insert(new(index, kw, costs[index] / kw, unrest[index] / kw, gate, variable.SwitchedOnBy ? gate : 0));
            }
        }
    }

    /// <summary>The ways in which the loaded step can balance under a pattern. They last until the next call.</summary>
    public List<Option> OptionsUnder(int pattern)
    {
        options.Clear();
        double modeCost = mode.Variable == Variable.None ? 0 : costs[mode.Variable];
        for (int bits = pattern; bits < 1 << binaries.Count; bits += automaton.PatternCount)
        {
            if (
                modeCost != 0
                || sides.AnyIn(loaded)
                || !Add(bits, -link.DischargeKw, link.ChargeKw, SideRows.Region.Whole)
            )
            {
                AddOneWay(bits, isCharging: false, mode.Charging ? 0 : modeCost);
                AddOneWay(bits, isCharging: true, mode.Charging ? modeCost : 0);
            }
        }

        return options;
    }

    /// <summary>
    /// Writes the loaded step's values for a change of energy, and returns the change that they make.
    /// </summary>
    public double Dispatch(int bits, double change, double[] values)
    {
        double charge = change > 0 && link.Rise > 0 ? Snapped(change / link.Rise) : 0,
            discharge = change < 0 && link.Fall > 0 ? Snapped(-change / link.Fall) : 0;
        Set(link.Charge, charge);
        Set(link.Discharge, discharge);
        Set(mode.Variable, (charge > 0) == mode.Charging ? 1 : 0);
        for (int bit = 0; bit < binaries.Count; bit++)
        {
            Set(binaries[bit], bits >> bit & 1);
        }

        double lackingKw = (charge * link.ChargeKw) - (discharge * link.DischargeKw) - Least(bits).Kw;
        foreach (ref readonly Offer offer in offers.AsSpan(0, offerCount))
        {
            double share = offer.IsOpen(bits) ? Snapped(lackingKw / Math.Abs(offer.Kw)) : 0;
            values[offer.Variable] = offer.Kw > 0 || !offer.IsOpen(bits) ? share : 1 - share;
            lackingKw -= share * Math.Abs(offer.Kw);
        }

        return (charge * link.Rise) - (discharge * link.Fall);

        void Set(int variable, double value)
        {
            if (variable != Variable.None)
            {
                values[variable] = value;
            }
        }
    }

    private static double Snapped(double share) =>
        share < 1e-9 ? 0
        : share > 1 - 1e-9 ? 1
        : share;

    private int BitOf(int binary)
    {
        if (!binaries.Contains(binary))
        {
            binaries.Add(binary);
        }

        return binaries.IndexOf(binary);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Insert(in Offer offer)
    {
        Kernels.Reserve(ref offers, offerCount + 1);
        int place = offerCount++;
        for (; place > 0 && offers[place - 1].Follows(offer); place--)
        {
            offers[place] = offers[place - 1];
        }

        offers[place] = offer;
    }

    /// <summary>What is left for the store, and its cost, while everything else supplies as little as it can.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Kw, double Cost, double Unrest) Least(int bits)
    {
        (double kw, double cost, double second) = (fixedKw, 0, 0);
        for (int bit = 0; bit < binaries.Count; bit++)
        {
            if ((bits >> bit & 1) == 1 && binaries[bit] is not Variable.None and var binary)
            {
                (kw, cost, second) = (kw + binaryKw[bit], cost + costs[binary], second + unrest[binary]);
            }
        }

        foreach (ref readonly Offer offer in offers.AsSpan(0, offerCount))
        {
            double drawn = offer.Kw < 0 && offer.IsOpen(bits) ? offer.Kw : 0;
            (kw, cost, second) = (kw + drawn, cost + (drawn * offer.Price), second + (drawn * offer.Unrest));
        }

        return (kw, cost, second);
    }

    private void AddOneWay(int bits, bool isCharging, double modeCost)
    {
        (int, int, int) variables = isCharging
            ? (link.Energy, link.Charge, link.Discharge)
            : (link.Energy, link.Discharge, link.Charge);
        double kw = isCharging ? link.ChargeKw : -link.DischargeKw;
        foreach (
            SideRows.Region region in sides.AnyIn(loaded)
                ? sides.RegionsOf(loaded, variables, binaries, bits, costs)
                : Unlimited
        )
        {
            (double near, double far) = (kw * region.Power.Least, kw * region.Power.Most);
            double cost = modeCost + region.Cost - (region.PerPower * region.Power.Least);
            Add(bits, Math.Min(near, far), Math.Max(near, far), region with { Cost = cost });
        }
    }

    /// <summary>
    /// Adds the option in which the store draws between two powers, if the step can balance so. Returns false, and adds
    /// nothing, if its cost is not convex.
    /// </summary>
    private bool Add(int bits, double leastKw, double mostKw, in SideRows.Region region)
    {
        // Climb the merit order to the store's least power.
        (double kw, double cost, double second) = Least(bits);
        (int next, double leftKw, Offer offer) = (0, 0, default);
        while (kw < leastKw && NextOffer())
        {
            double taken = Math.Min(leftKw, leastKw - kw);
            (cost, second) = (cost + (taken * offer.Price), second + (taken * offer.Unrest));
            (kw, leftKw) = (taken == leftKw ? kw + taken : leastKw, leftKw - taken);
        }

        if (kw < leastKw - tolerance || kw > mostKw + tolerance)
        {
            return true;
        }

        if (pool.Count == options.Count)
        {
            pool.Add(new());
        }

        // From there on, each kW more is a kW less discharged, and then a kW more charged.
        kw = Math.Clamp(kw, leastKw, mostKw);
        ConvexMove move = pool[options.Count];
        (double change, double price, double restless) =
            kw == 0 ? default : PerKw(isDischarging: kw < 0, region.PerPower);
        move.Begin(kw * change, cost + region.Cost + (kw * price), second + (kw * restless));
        for (double slope = double.NegativeInfinity; kw < mostKw && NextOffer(); )
        {
            double end = kw < 0 ? Math.Min(0, mostKw) : mostKw,
                taken = Math.Min(leftKw, end - kw);
            (change, price, restless) = PerKw(isDischarging: kw < 0, region.PerPower);
            ConvexMove.Piece piece = new(
                taken * change,
                (offer.Price + price) / change,
                (offer.Unrest + restless) / change
            );
            if (piece.Slope < slope - (1e-14 * Math.Abs(slope)))
            {
                return false;
            }

            move.Append(piece);
            (kw, leftKw, slope) = (taken == leftKw ? kw + taken : end, leftKw - taken, piece.Slope);
        }

        options.Add(new(move, bits, region.Energy, region.PerEnergy));
        return true;

        bool NextOffer()
        {
            for (; leftKw <= 0 && next < offerCount; next++)
            {
                (offer, leftKw) = (offers[next], offers[next].IsOpen(bits) ? Math.Abs(offers[next].Kw) : 0);
            }

            return leftKw > 0;
        }
    }

    /// <summary>The change of energy, the cost and the unrest for each kW more that the store draws.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Change, double Cost, double Unrest) PerKw(bool isDischarging, double penalty)
    {
        (int variable, double change, double kw) = isDischarging
            ? (link.Discharge, -link.Fall, -link.DischargeKw)
            : (link.Charge, link.Rise, link.ChargeKw);
        return (change / kw, (costs[variable] + penalty) / kw, unrest[variable] / kw);
    }

    /// <summary>A choice of the step's binaries, what each change of energy then costs, and where it may end.</summary>
    internal readonly record struct Option(
        ConvexMove Move,
        int Bits,
        (double Least, double Most) Energy,
        double PerEnergy
    );

    /// <summary>A variable that injects so many kW, at a price for each, while its gate's bit is as given.</summary>
    private readonly record struct Offer(int Variable, double Kw, double Price, double Unrest, int Gate, int OpenAt)
    {
        public bool IsOpen(int bits) => (bits & Gate) == OpenAt;

        public bool Follows(in Offer other) => Price > other.Price || (Price == other.Price && Unrest > other.Unrest);
    }
}
