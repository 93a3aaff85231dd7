namespace MicrogridEngine.Numerics;

/// <summary>
/// The exact dynamic programme of one store of energy or heat: the least cost of the steps still to come, as a curve in
/// what it holds. It is built backwards, and then followed forwards. The curve is convex, and a step is two insertions,
/// unless prices are so negative that losses pay.
/// </summary>
internal sealed class CostToGo(int steps)
{
    private readonly Move[] moves = new Move[steps];
    private readonly (double RiseTo, double FallTo)[] levels = new (double, double)[steps];
    private readonly bool[] isSimple = new bool[steps];
    private readonly double[] leastRises = new double[steps];
    private readonly VaryingRise?[] rises = new VaryingRise[steps];
    private readonly Curve?[] snapshots = new Curve[steps];
    private Curve spare = new();
    private Curve run = new();
    private Curve moved = new();
    private Curve rising = new();
    private Curve falling = new();
    private bool isConvex;
    private double tolerance;

    /// <summary>In the energy at the start of the last step that was added, or at the horizon's end.</summary>
    public Curve Curve { get; private set; } = new();

    /// <summary>
    /// Starts at the horizon's end, where energy in this range has a value. Energies within the tolerance are equal.
    /// </summary>
    public void Begin(double least, double most, double valuePerKwh, double tolerance)
    {
        Curve.Begin(least, 0);
        Curve.Append(most - least, -valuePerKwh);
        (isConvex, this.tolerance) = (true, tolerance);
    }

    /// <summary>
    /// Adds the step before those added so far. The part of its rise that varies, if any, must stay as it is until the
    /// curve has been followed. Returns false if that part leaves no energy from which the curve can be reached.
    /// </summary>
    public bool Prepend(int step, in Move move, VaryingRise? rise = null)
    {
        (moves[step], leastRises[step]) = (move, 0);
        if (rises[step] != rise)
        {
            rises[step] = rise;
        }

        bool isConvexMove =
            move.FallGain <= move.RiseCost - (rise?.Rebate ?? 0) || move.MostRise == 0 || move.MostFall == 0;
        if ((isSimple[step] = isConvex && isConvexMove) && rise is null)
        {
            levels[step] = Curve.Allow(move);
            return true;
        }

        if (isSimple[step])
        {
            (Curve, spare) = (spare, Curve);
            return rise!.Apply(move, spare, Curve);
        }

        (snapshots[step] ??= new()).CopyFrom(Curve);
        bool canRise = Spread(ref rising, isConvexMove ? move : move with { MostFall = 0 }, rise);
        if (isConvexMove)
        {
            Curve.CopyFrom(rising);
        }
        else
        {
            Spread(ref falling, move with { MostRise = 0 }, null);
            rise?.ApplyWithoutRise(falling);
            Curve.SetToLesser(canRise ? rising : falling, falling, 1e-3 * tolerance);
        }

        isConvex = ConvexRun(Curve.Pieces) == Curve.Pieces.Length;
        return canRise || !isConvexMove;
    }

    /// <summary>
    /// Adds a step in which the energy stays, or rises by at least so much. The curve must reach as high as any rise
    /// can. Its pieces could double with each such step, so it is simplified, and lowered by up to some slack.
    /// </summary>
    public void PrependSwitched(int step, in Move move, double leastRise, double slack)
    {
        (moves[step], leastRises[step], isSimple[step], rises[step]) = (
            move with
            {
                MostRise = move.MostRise - leastRise,
            },
            leastRise,
            false,
            null
        );
        (snapshots[step] ??= new()).CopyFrom(Curve);
        (double left, double right) = (Curve.Left, Math.Max(Curve.Left, Curve.Right - move.MostRise));
        if (moves[step].MostRise > 0)
        {
            Spread(ref rising, moves[step], null);
        }
        else
        {
            rising.CopyFrom(Curve);
        }

        rising.Shift(-leastRise, leastRise * move.RiseCost);
        rising.Clip(left, right, double.PositiveInfinity);
        Curve.Clip(left, right, double.PositiveInfinity);
        spare.SetToLesser(rising, Curve, 0, areAligned: true);
        Curve.SetToSimplified(spare, slack);
        isConvex = false;
    }

    /// <summary>Lets only a share of the energy reach the step that was added last, as self-discharge does.</summary>
    public void Decay(double kept)
    {
        if (kept < 1)
        {
            Curve.Substitute(kept, 0, Curve.Left / kept, Curve.Right / kept);
        }
    }

    /// <summary>The best change of energy in a step that begins with this much.</summary>
    public double BestChange(int step, double energy)
    {
        ref readonly Move move = ref moves[step];
        if (!isSimple[step] && leastRises[step] is > 0 and var least)
        {
            Curve after = snapshots[step]!;
            double rise = least + (move.MostRise > 0 ? Search(after, move, null, energy + least) : 0);
            return (rise * move.RiseCost) + after.ValueAt(energy + rise) < after.ValueAt(energy) ? rise : 0;
        }

        if (!isSimple[step])
        {
            return Search(snapshots[step]!, move, rises[step], energy);
        }

        if (rises[step] is { } varying)
        {
            return varying.BestChange(energy, move);
        }

        (double riseTo, double fallTo) = levels[step];
        return energy < riseTo ? double.MinNative(move.MostRise, riseTo - energy)
            : energy > fallTo ? -double.MinNative(move.MostFall, energy - fallTo)
            : 0;
    }

    private static int ConvexRun(ReadOnlySpan<Curve.Piece> pieces)
    {
        int length = Math.Min(1, pieces.Length);
        while (length < pieces.Length && pieces[length].Slope >= pieces[length - 1].Slope)
        {
            length++;
        }

        return length;
    }

    /// <summary>The best of staying, the furthest moves, and the curve's corners within reach.</summary>
    private static double Search(Curve after, in Move move, VaryingRise? rise, double energy)
    {
        (double mostRise, double rebated) = rise?.From(energy, move) ?? (move.MostRise, 0);
        double lowest = energy - move.MostFall,
            highest = energy + mostRise,
            from = after.Left,
            value = after.LeftValue;
        (double Change, double Cost) best = (
            Math.Clamp(Math.Clamp(energy, after.Left, after.Right), lowest, highest) - energy,
            double.PositiveInfinity
        );
        foreach ((double length, double slope) in after.Pieces)
        {
            double left = Math.Max(from, lowest),
                right = Math.Min(from + length, highest);
            foreach (
                double point in left <= right
                    ? (ReadOnlySpan<double>)
                        [Math.Clamp(energy, left, right), left, right, Math.Clamp(energy + rebated, left, right)]
                    : []
            )
            {
                double change = point - energy,
                    cost = value + (slope * (point - from)) + (change * (change > 0 ? move.RiseCost : move.FallGain));
                cost -= (rise?.Rebate ?? 0) * Math.Clamp(change, 0, rebated);
                best = cost < best.Cost ? (change, cost) : best;
            }

            (from, value) = (from + length, value + (length * slope));
        }

        return best.Change;
    }

    /// <summary>
    /// Applies a convex move to each convex run of the curve, and takes the lower envelope. Returns false if no run can
    /// be reached.
    /// </summary>
    private bool Spread(ref Curve result, in Move move, VaryingRise? rise)
    {
        bool isFirst = true;
        ReadOnlySpan<Curve.Piece> rest = Curve.Pieces;
        (double left, double value) = (Curve.Left, Curve.LeftValue);
        do
        {
            run.Begin(left, value);
            int length = ConvexRun(rest);
            foreach (Curve.Piece piece in rest[..length])
            {
                run.Append(piece.Length, piece.Slope);
                (left, value) = (left + piece.Length, value + (piece.Length * piece.Slope));
            }

            rest = rest[length..];
            if (rise is null)
            {
                run.Allow(move);
            }
            else if (rise.Apply(move, run, moved))
            {
                (run, moved) = (moved, run);
            }
            else
            {
                continue;
            }

            if (isFirst)
            {
                (result, run, isFirst) = (run, result, false);
            }
            else
            {
                spare.SetToLesser(result, run, 1e-3 * tolerance);
                (result, spare) = (spare, result);
            }
        } while (!rest.IsEmpty);
        return !isFirst;
    }

    /// <summary>How far the energy may rise or fall in a step, never both, and the money per kWh of that.</summary>
    internal readonly record struct Move(double MostRise, double RiseCost, double MostFall, double FallGain)
    {
        /// <summary>Whether it rises now where rising later, or not at all, would cost the same.</summary>
        public bool RisesEarly { get; init; }
    }
}
