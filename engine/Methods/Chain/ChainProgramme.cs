using System.Runtime.InteropServices;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;
using Segment = MicrogridEngine.Numerics.Piecewise.Segment;

namespace MicrogridEngine.Methods;

/// <summary>
/// Dynamic programming over a store's energy and the units' statuses, with no grid of levels. For each state, the least
/// cost of the steps to come is a <see cref="Piecewise"/> curve in the energy. Commitments give it many small teeth,
/// which are smoothed from below, so the value at the start is a lower bound and the schedule is very near it.
/// </summary>
/// <param name="store">The store.</param>
/// <param name="automaton">The states.</param>
/// <param name="moves">What each step costs.</param>
/// <param name="costs">By variable.</param>
/// <param name="loss">The share of the mean step's cost by which a curve may be lowered in each step.</param>
/// <param name="mostKept">
/// When the curves kept for the forward pass reach this many segments, they are dropped, and later made again.
/// </param>
internal sealed class ChainProgramme(
    ChainStore store,
    StatusAutomaton automaton,
    StepMoves moves,
    double[] costs,
    double loss,
    int mostKept
)
{
    // The energy's limits are widened by this much, so that rounding cannot lose a schedule that just touches them.
    private const double Margin = 1e-11;

    // Energies and costs that differ by less than this are the same to the forward pass.
    private const double Tolerance = 1e-9;

    // A curve with more segments is smoothed further. If that does not help, the programme gives up.
    private const int MostSegments = 500;

    private readonly LowerEnvelope envelope = new();
    private readonly Piecewise[] curves = [.. Enumerable.Range(0, automaton.StateCount).Select(_ => new Piecewise())];
    private readonly Piecewise[] entering = [.. Enumerable.Range(0, automaton.StateCount).Select(_ => new Piecewise())];
    private readonly (int First, int Count)[,] places = new (int, int)[store.Links.Length, automaton.StateCount];
    private readonly List<Segment> kept = [];

    // The stretches of steps whose curves are kept together: the last step of each, and the curves there.
    private readonly Stack<(int Last, Segment[][] Curves, double Offset)> stretches = [];
    private Piecewise spare = new();

    // The curves are held near 0, and this is added to them all.
    private double offset;

    private int Steps => store.Links.Length;

    /// <summary>Returns the least cost, which is infinite if there is no solution, or null if it gave up.</summary>
    public double? Backward(Deadline deadline)
    {
        double price = PriceOfEnergy(Steps - 1);
        Array.ForEach(curves, curve => curve.Append(-Margin, store.Links[^1].Range + Margin, -Margin * price, price));
        for (int step = Steps - 1; step >= 0; step--)
        {
            if (stretches.Count == 0 || kept.Count > mostKept)
            {
                stretches.Push((step, [.. curves.Select(curve => curve.Segments.ToArray())], offset));
                kept.Clear();
            }

            if (!Prepend(step) || (step % 64 == 0 && deadline.HasPassed))
            {
                return null;
            }
        }

        double least = double.PositiveInfinity;
        foreach (Segment segment in curves[automaton.Initial].Segments)
        {
            least = Math.Min(least, Math.Min(segment.Value, segment.At(segment.Right)));
        }

        return offset + least;
    }

    /// <summary>Follows the curves from the start, and writes the values chosen. Returns whether it could.</summary>
    public bool Forward(double[] values, Deadline deadline)
    {
        (int state, double energy) = (automaton.Initial, 0);
        for (int step = 0; step < Steps; step++)
        {
            if (step > stretches.Peek().Last && !RecallNextStretch(step, deadline))
            {
                return false;
            }

            ref readonly ChainStore.Link link = ref store.Links[step];
            double idle = (link.Kept * energy) + link.Drift;
            moves.Load(step);
            if (BestMove(step, state, idle) is not { State: >= 0 } best)
            {
                return false;
            }

            for (int unit = 0, pattern = automaton.PatternOf(best.State); unit < automaton.Units.Length; unit++)
            {
                if (automaton.StartOf(unit, step, state, pattern) is not Variable.None and var start)
                {
                    values[start] = 1;
                }
            }

            double change = Math.Clamp(best.Energy, 0, link.Range) - idle;
            (state, energy) = (best.State, idle + moves.Dispatch(best.Bits, change, values));
            if (link.Energy != Variable.None)
            {
                values[link.Energy] = energy / link.Range;
            }
        }

        return true;
    }

    /// <summary>A convex curve is left exact. Returns whether the curve is small enough to go on with.</summary>
    private static bool Smooth(Piecewise curve, double tolerance)
    {
        if (curve.Count > 16 && Piecewise.ConvexRun(curve.Segments) < curve.Count)
        {
            curve.Thin(tolerance);
            for (tolerance += Tolerance; curve.Count > MostSegments && tolerance < 1; tolerance *= 4)
            {
                curve.Thin(tolerance);
            }
        }

        return curve.Count <= MostSegments;
    }

    private double PriceOfEnergy(int step) =>
        step >= 0 && store.Links[step] is { Energy: not Variable.None } link ? costs[link.Energy] / link.Range : 0;

    private double CostOfStarts(int step, int state, int pattern)
    {
        double cost = 0;
        for (int unit = 0; unit < automaton.Units.Length; unit++)
        {
            cost += automaton.StartOf(unit, step, state, pattern) is not Variable.None and var start ? costs[start] : 0;
        }

        return cost;
    }

    /// <summary>Keeps the curves at a step's end, and replaces them with those at its start.</summary>
    private bool Prepend(int step)
    {
        ref readonly ChainStore.Link link = ref store.Links[step];
        (int heldOn, int heldOff) = automaton.FixedIn(step);
        Enter(step, heldOn, heldOff);
        double lowest = double.PositiveInfinity;
        for (int state = 0; state < curves.Length; state++)
        {
            curves[state].Clear();
            for (int pattern = 0; pattern < automaton.PatternCount; pattern++)
            {
                if (automaton.Next(state, pattern, heldOff) is >= 0 and var next && entering[next].Count > 0)
                {
                    spare.SetToLesser(
                        curves[state].Segments,
                        entering[next].Segments,
                        CostOfStarts(step, state, pattern)
                    );
                    (curves[state], spare) = (spare, curves[state]);
                }
            }

            if (!Smooth(curves[state], loss * Math.Abs(offset) / (Steps - step)))
            {
                return false;
            }

            lowest = curves[state].Count > 0 ? Math.Min(lowest, curves[state].Segments[^1].Value) : lowest;
        }

        // From what the store would hold if it were idle, to what it holds at the step's start.
        (double price, double shift) = (PriceOfEnergy(step - 1), double.IsFinite(lowest) ? lowest : 0);
        foreach (Piecewise curve in curves)
        {
            foreach (ref Segment segment in curve.Segments)
            {
                double left = (segment.Left - link.Drift) / link.Kept;
                segment = new(
                    left,
                    (segment.Right - link.Drift) / link.Kept,
                    segment.Value - shift + (price * left),
                    (segment.Slope * link.Kept) + price
                );
            }
        }

        offset += shift;
        return true;
    }

    /// <summary>
    /// By the state that a step ends in, finds the cost of that step and the rest, as a curve in what the store would
    /// hold at its end if it were idle.
    /// </summary>
    private void Enter(int step, int heldOn, int heldOff)
    {
        ref readonly ChainStore.Link link = ref store.Links[step];
        double least = link.Drift - (link.Kept * Margin),
            most = link.Drift + (link.Kept * ((step == 0 ? 0 : store.Links[step - 1].Range) + Margin));
        moves.Load(step);
        for (int pattern = 0; pattern < automaton.PatternCount; pattern++)
        {
            bool isAllowed = (pattern & heldOff) == 0 && (heldOn & ~pattern) == 0;
            Span<StepMoves.Option> options = isAllowed ? CollectionsMarshal.AsSpan(moves.OptionsUnder(pattern)) : [];
            for (int state = 0; state < curves.Length; state++)
            {
                if (automaton.PatternOf(state) == pattern)
                {
                    ReadOnlySpan<Segment> after = options.IsEmpty ? [] : curves[state].Segments;
                    places[step, state] = (kept.Count, after.Length);
                    kept.AddRange(after);
                    foreach (StepMoves.Option option in options)
                    {
                        envelope.AddConvolution(Within(after, option, link), option.Move, least, most);
                    }

                    envelope.Take(ref entering[state]);
                }
            }
        }
    }

    /// <summary>
    /// The part of a curve at which an option may end, with its penalty. It lasts until the next call.
    /// </summary>
    private ReadOnlySpan<Segment> Within(
        ReadOnlySpan<Segment> curve,
        in StepMoves.Option option,
        in ChainStore.Link link
    )
    {
        if (link.Range == 0 || option is { Energy: (0, 1), PerEnergy: 0 })
        {
            return curve;
        }

        (double least, double most) = (link.Range * option.Energy.Least, link.Range * option.Energy.Most);
        double price = option.PerEnergy / link.Range;
        spare.Clear();
        foreach (Segment segment in curve)
        {
            double left = Math.Max(segment.Left, least - Margin),
                value = segment.At(left) + (price * (most - left));
            spare.Append(left, Math.Min(segment.Right, most + Margin), value, segment.Slope - price);
        }

        return spare.Segments;
    }

    private bool RecallNextStretch(int first, Deadline deadline)
    {
        stretches.Pop();
        (int last, Segment[][] saved, offset) = stretches.Peek();
        foreach ((Piecewise curve, Segment[] segments) in curves.Zip(saved))
        {
            curve.CopyFrom(segments);
        }

        kept.Clear();
        for (int step = last; step >= first; step--)
        {
            Prepend(step);
        }

        return !deadline.HasPassed;
    }

    /// <summary>
    /// The cheapest way on from a state, and among equals the one with the least unrest in this step.
    /// </summary>
    private Way BestMove(int step, int state, double idle)
    {
        Way best = new(-1, 0, 0, double.PositiveInfinity, 0);
        int heldOff = automaton.FixedIn(step).Off;
        for (int pattern = 0; pattern < automaton.PatternCount; pattern++)
        {
            if (
                automaton.Next(state, pattern, heldOff) is >= 0 and var next
                && places[step, next] is (int first, > 0 and int count)
            )
            {
                foreach (StepMoves.Option option in moves.OptionsUnder(pattern))
                {
                    (ConvexMove move, int bits, _, _) = option;
                    double cost = move.CostOfLeast + CostOfStarts(step, state, pattern);
                    Way least = new(next, bits, idle + move.Least, cost, move.SecondCostOfLeast);
                    Improve(
                        ref best,
                        least,
                        move.Pieces,
                        Within(CollectionsMarshal.AsSpan(kept).Slice(first, count), option, store.Links[step])
                    );
                }
            }
        }

        return best;
    }

    /// <summary>
    /// The optimum of a move is at one of its corners or the curve's, so the two are walked together.
    /// </summary>
    private static void Improve(
        ref Way best,
        in Way least,
        ReadOnlySpan<ConvexMove.Piece> pieces,
        ReadOnlySpan<Segment> after
    )
    {
        (double from, double cost, double unrest) = (least.Energy, least.Cost, least.Unrest);
        foreach ((double length, double slope, double restless) in pieces.IsEmpty ? [default] : pieces)
        {
            while (!after.IsEmpty && after[0].Right < from - Tolerance)
            {
                after = after[1..];
            }

            for (int index = 0; index < after.Length && after[index].Left <= from + length + Tolerance; index++)
            {
                for (int end = 0; end < 2; end++)
                {
                    double energy = double.ClampNative(from + (end * length), after[index].Left, after[index].Right),
                        total = cost + (slope * (energy - from)) + after[index].At(energy),
                        second = unrest + (restless * (energy - from)),
                        tie = Tolerance * (1 + Math.Abs(total));
                    if (total < best.Cost - tie || (total < best.Cost + tie && second < best.Unrest))
                    {
                        best = least with { Energy = energy, Cost = total, Unrest = second };
                    }
                }
            }

            (from, cost, unrest) = (from + length, cost + (length * slope), unrest + (length * restless));
        }
    }

    /// <summary>
    /// A way through a step: where it ends, its binaries, its cost with all that follows, and its unrest.
    /// </summary>
    private readonly record struct Way(int State, int Bits, double Energy, double Cost, double Unrest);
}
