using MicrogridEngine.Kinds;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Studies;

/// <summary>
/// Finds how long a <see cref="LumpedIsland"/> can last, by dynamic programming. For each state of the generators it
/// carries forward the least fuel with which each stored energy can be reached. That function is piecewise linear, and
/// is kept whole rather than on a grid, so the outage ends exactly when no energy is within reach of the tank.
/// </summary>
internal sealed class LeastFuel
{
    private const double Rounding = 1e-9;

    // A unit with a narrow range reaches scattered energies, whose number could double in each step. Past this many
    // pieces, energy may be thrown away, which joins them up.
    private const int MostPieces = 500;

    private readonly IslandedSite island;
    private readonly LumpedIsland lumped;
    private readonly int firstStep;
    private readonly LowerEnvelope envelope = new();
    private readonly ConvexMove falling = new();
    private readonly Piecewise[] reached;
    private readonly Piecewise[] entering;
    private readonly double[] keptByStore;

    // By step and set. Outages that begin close together pass through the same steps.
    private readonly ConvexMove[]?[,] moves;
    private Piecewise spare = new();

    /// <summary>Prepares for the outages that begin in some consecutive steps.</summary>
    public LeastFuel(IslandedSite island, LumpedIsland lumped, int firstStep, int starts)
    {
        (this.island, this.lumped, this.firstStep) = (island, lumped, firstStep);
        reached = [.. Enumerable.Range(0, lumped.States.Count).Select(_ => new Piecewise())];
        entering = [.. reached.Select(_ => new Piecewise())];
        keptByStore = [.. island.Whole.Storage.Select(store => new StorePhysics(store, island.Whole.StepHours).Kept)];
        moves = new ConvexMove[starts + island.MostSteps, lumped.States.Sets][];
    }

    /// <summary>
    /// The most steps for which any dispatch could serve all critical load, and whether one on the lumped island does.
    /// </summary>
    public (int Steps, bool IsReached) Survive(int start, double[] storedKwh)
    {
        ReadOnlySpan<Storage> stores = island.Whole.Storage.AsSpan();
        (double[] floorKwh, double[] idleKwh) = ([.. storedKwh], [.. storedKwh]);

        // Several stores lose less as one, and can waste energy by passing it to each other.
        bool mayWaste = stores.Length > 1;

        // Energy is counted from what the stores would hold if idle, so that a large one costs no precision.
        double originKwh = island.Whole.Storage.Zip(storedKwh, (store, kwh) => store.DischargeEfficiency * kwh).Sum();
        Array.ForEach(reached, state => state.Clear());
        reached[0].Append(-LumpedIsland.Margin, LumpedIsland.Margin, 0, 0);
        for (int age = 0; age < island.MostSteps; age++)
        {
            originKwh *= lumped.Kept;
            (double leastKwh, double mostKwh) = (-originKwh, -originKwh);
            for (int index = 0; index < stores.Length; index++)
            {
                Storage store = stores[index];
                idleKwh[index] *= keptByStore[index];
                floorKwh[index] = IslandedSite.NextFloor(store, start + age, floorKwh[index], idleKwh[index]);
                leastKwh += store.DischargeEfficiency * floorKwh[index];
                mostKwh += store.DischargeEfficiency * store.EMaxKwh[start + age];
            }

            (double, double) limits = ((leastKwh / lumped.UnitKwh) - Rounding, (mostKwh / lumped.UnitKwh) + Rounding);
            int pieces = Advance(start + age, limits, mayWaste);
            if (pieces == 0)
            {
                return (age, lumped.IsExact && !mayWaste);
            }

            mayWaste |= pieces > MostPieces;
        }

        return (island.MostSteps, lumped.IsExact && !mayWaste);
    }

    /// <summary>Takes one step, and returns the most pieces that any state then has.</summary>
    private int Advance(int step, (double Least, double Most) limits, bool mayWaste)
    {
        UnitStates states = lumped.States;
        int available = lumped.Available(step),
            pieces = 0;
        Array.ForEach(entering, state => state.Clear());
        for (int state = 0; state < states.Count; state++)
        {
            Leak(reached[state]);
            for (int set = 0; reached[state].Count > 0 && set < states.Sets; set++)
            {
                if (states.After(state, set, available) is { } next && MovesOf(step, set).Length > 0)
                {
                    spare.SetToLesser(entering[next].Segments, reached[state].Segments);
                    (entering[next], spare) = (spare, entering[next]);
                }
            }
        }

        for (int state = 0; state < states.Count; state++)
        {
            foreach (ConvexMove move in entering[state].Count > 0 ? MovesOf(step, states.SetOf(state)) : [])
            {
                double most = mayWaste ? double.MaxValue : limits.Most;
                envelope.AddConvolution(entering[state].Segments, move, limits.Least, most);
            }

            envelope.Take(ref spare);
            if (mayWaste && spare.Count > 0)
            {
                // Any energy may fall to any lower one for nothing.
                falling.Begin(0, 0, 0);
                falling.Append(new(spare.Segments[^1].Right - limits.Least, 0, 0));
                envelope.AddConvolution(spare.Segments, falling, limits.Least, limits.Most);
                envelope.Take(ref spare);
            }

            // Fuel only adds up, so a piece that lies wholly past the tank is of no use.
            reached[state].Clear();
            foreach (Piecewise.Segment piece in spare.Segments)
            {
                if (Math.Min(piece.Value, piece.At(piece.Right)) <= lumped.MostFuel + Rounding)
                {
                    reached[state].Append(piece.Left, piece.Right, piece.Value, piece.Slope);
                }
            }

            pieces = Math.Max(pieces, reached[state].Count);
        }

        return pieces;
    }

    private ConvexMove[] MovesOf(int step, int set) =>
        moves[step - firstStep, set] ??= lumped.Moves(step, set, envelope);

    /// <summary>Applies self-discharge, without letting a piece shrink to nothing.</summary>
    private void Leak(Piecewise energies)
    {
        double kept = Math.Max(lumped.Kept, 1e-12);
        foreach (ref Piecewise.Segment piece in kept < 1 ? energies.Segments : [])
        {
            double left = kept * piece.Left;
            piece = new(
                left,
                Math.Max(kept * piece.Right, left + (2 * Piecewise.Sliver)),
                piece.Value,
                piece.Slope / kept
            );
        }
    }
}
