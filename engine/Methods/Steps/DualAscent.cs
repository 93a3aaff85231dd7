using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MicrogridEngine.Common;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Solves the master of a decomposition by step roughly, in time that is linear in the steps. It is the primal-dual
/// hybrid gradient method of Chambolle and Pock, with the reflected and restarted Halpern iteration of Lu and Yang. The
/// primal point holds the ordinary columns and, for each step, the coupled variables of a mixture of its columns. A
/// round takes some iterations and then prices, which proves a bound and brings new columns.
/// </summary>
internal sealed class DualAscent
{
    // The duals' step size over the primal point's, once each dual is measured in its row's scale.
    private const double Weight = 0.1;

    // An iterate goes this share of a step past its image. A whole step would be right if the mixtures settled exactly.
    private const double Reflection = 0.8;

    // Most of what the primal point misses is in rows whose duals are far below their scale.
    private const double MissShare = 0.1;

    // The iteration restarts once this share of a node's iterations have passed since the last restart.
    private const double RestartShare = 0.36;
    private const double Broken = 1e-4;

    // With fewer steps than this each, threads would spend their time waiting for each other.
    private const int StepsPerThread = 32;

    private readonly Decomposition parts;
    private readonly Lagrangian lagrangian;
    private readonly Workers workers;
    private readonly Domain[] domains;
    private readonly Stage[] stages;
    private readonly Action<int, int> runPhase;
    private readonly Lane[] lanes;

    // The coupling matrix.
    private readonly SparseLines byVariable = new();
    private readonly SparseLines byRow = new();

    // The primal point and the duals: the iterate, where it was at the last restart, and its image under one step.
    private readonly double[] x;
    private readonly double[] xAnchor;
    private readonly double[] xNext;
    private readonly double[] y;
    private readonly double[] yAnchor;
    private readonly double[] yNext;

    // By primal variable: how far it tends to move, the reciprocal of its step size, the reflection of its iterate,
    // and the value of its entries at the duals.
    private readonly double[] reach;
    private readonly double[] stiffness;
    private readonly double[] reflected;
    private readonly double[] pull;

    // By row, its step size. An inequality becomes active only once it has been broken, and has zero until then.
    private readonly double[] rowStep;

    // By row, the size that its dual is expected to have. One that begins larger than that sets its own.
    private readonly double[] scales;

    // By row, what the primal point would have to add to meet it.
    private readonly double[] misses;
    private int activeEntries;
    private int iterations;
    private int sinceRestart;
    private bool hasNewRows;
    private long iterationWork;

    public DualAscent(Formulation model, Decomposition parts, Lagrangian lagrangian, int threads)
    {
        (this.parts, this.lagrangian, domains) = (parts, lagrangian, parts.FreeDomains());
        (workers, runPhase) = (new(threads), RunPhase);
        ILookup<int, OrdinaryColumn> columns = parts.Columns.ToLookup(column => model.StepOf(column.Variable));
        stages = new Stage[model.Steps];
        for (int step = 0; step < stages.Length; step++)
        {
            var block = (StepBlock)parts.Blocks[step];
            stages[step] = new([.. columns[step]], new(block), byVariable.Count);
            Array.ForEach(stages[step].Columns, column => byVariable.AddLine(column.Entries));
            Array.ForEach(block.Coupled, variable => byVariable.AddLine(variable.Entries));
        }

        int count = Math.Clamp(model.Steps / StepsPerThread, 1, threads);
        lanes = [.. stages.Chunk((stages.Length + count - 1) / count).Select(own => new Lane(own))];
        (int size, int rows) = (byVariable.Count, parts.Rows.Length);
        byRow.Transpose(byVariable, new int[rows]);
        (x, xAnchor, xNext) = (new double[size], new double[size], new double[size]);
        (reach, stiffness, reflected) = (new double[size], new double[size], new double[size]);
        (pull, scales) = (new double[size], Array.ConvertAll(parts.Rows, row => row.DualScale));
        (y, yAnchor, yNext) = (new double[rows], new double[rows], new double[rows]);
        (rowStep, misses, BestDuals) = (new double[rows], new double[rows], new double[rows]);
        for (int variable = 0; variable < size; variable++)
        {
            double largest = 1;
            foreach (Entry entry in byVariable[variable])
            {
                largest = Math.Max(largest, Math.Abs(entry.Value));
            }

            reach[variable] = 1 / Math.Sqrt(largest);
        }
    }

    /// <summary>The best bound proved since <see cref="Begin"/>.</summary>
    public double Bound { get; private set; }

    public double[] BestDuals { get; }

    /// <summary>
    /// An estimate of the master's value: the primal point's cost, with its misses charged at the duals.
    /// </summary>
    public double Value { get; private set; }

    /// <summary>About what it would cost to mend the rows that the primal point misses.</summary>
    public double Infeasibility { get; private set; }

    public long WorkPerIteration => (3L * activeEntries) + (10L * x.Length);

    public long Work => iterationWork + lagrangian.Work;

    private bool RestartsNow => sinceRestart >= RestartShare * iterations;

    /// <summary>Moves to a node's domains and duals, and prices there. The primal point stays where it may.</summary>
    public void Begin(Node node, double tolerance)
    {
        node.Domains.CopyTo(domains, 0);
        node.Restrict(parts);
        node.Duals.CopyTo(yNext, 0);
        (Bound, Value, iterations) = (double.NegativeInfinity, double.PositiveInfinity, 0);
        Price(tolerance);
        lagrangian.Duals.CopyTo(yNext);
    }

    public void RunRound(int length, double tolerance)
    {
        hasNewRows = ActivateRows();
        workers.RunInPhases(1 + (2 * length), lanes.Length, runPhase);
        (iterations, sinceRestart) = (iterations + length, length + (RestartsNow ? 0 : sinceRestart));
        iterationWork += (length + 8) * WorkPerIteration;
        Estimate();
        Price(tolerance);
    }

    /// <summary>By choice, the weight of the primal point that needs it off, and on.</summary>
    public void Tally(Span<double> off, Span<double> on)
    {
        off.Clear();
        on.Clear();
        foreach (Stage stage in stages)
        {
            stage.Mixture.Tally(off, on);
            for (int column = 0; column < stage.Columns.Length; column++)
            {
                if (stage.Columns[column].Choice is >= 0 and int choice)
                {
                    (off[choice], on[choice]) = (1 - xNext[stage.First + column], xNext[stage.First + column]);
                }
            }
        }
    }

    /// <summary>Hands the columns back to the steps' pools, for another master to use.</summary>
    public void Release() => Array.ForEach(stages, stage => stage.Mixture.Release());

    private void Price(double tolerance)
    {
        if (lagrangian.Evaluate(yNext, domains, tolerance) > Bound)
        {
            Bound = lagrangian.Bound;
            lagrangian.Duals.CopyTo(BestDuals);
        }
    }

    private void Estimate()
    {
        (Value, Infeasibility) = (parts.Offset, 0);
        foreach (Stage stage in stages)
        {
            Value += stage.Mixture.Cost;
            for (int column = 0; column < stage.Columns.Length; column++)
            {
                Value += stage.Columns[column].Cost * xNext[stage.First + column];
            }
        }

        for (int row = 0; row < rowStep.Length; row++)
        {
            double activity = Kernels.Dot(xNext, byRow[row]);
            misses[row] =
                double.MinNative(double.MaxNative(activity, parts.Rows[row].Lower), parts.Rows[row].Upper) - activity;
            Value += yNext[row] * misses[row];
            Infeasibility += MissShare * Math.Abs(misses[row]) * scales[row];
        }
    }

    /// <summary>
    /// Activates each row that is an equation, has a dual or is broken. At a new node, it also rescales each row whose
    /// dual is far from its scale. Returns whether anything changed.
    /// </summary>
    private bool ActivateRows()
    {
        bool isAny = false;
        for (int row = 0; row < parts.Rows.Length; row++)
        {
            ref readonly CouplingRow limits = ref parts.Rows[row];
            double scale = Math.Max(limits.DualScale, Math.Abs(yNext[row]));
            bool isNew =
                rowStep[row] == 0
                && (yNext[row] != 0 || limits.Lower == limits.Upper || Math.Abs(misses[row]) > Broken);
            if (isNew || (rowStep[row] > 0 && iterations == 0 && scale / scales[row] is > 2 or < 0.5))
            {
                double sum = 0;
                foreach ((int variable, double coefficient) in byRow[row])
                {
                    sum += Math.Abs(coefficient) * reach[variable];
                }

                (scales[row], rowStep[row], isAny) = (scale, Weight * scale / sum, true);
            }

            if (isNew)
            {
                activeEntries += byRow[row].Length;
                lanes[Math.Clamp(limits.Key.Step / lanes[0].Stages.Length, 0, lanes.Length - 1)].Rows.Add(row);
            }
        }

        return isAny;
    }

    /// <summary>
    /// The first phase takes in new rows and columns, and the others move the primal point and the duals in turn. Each
    /// reads only what earlier phases wrote, so the number of lanes does not affect the result.
    /// </summary>
    private void RunPhase(int phase, int lane)
    {
        // Halpern's iteration draws each new iterate back to its anchor, by less and less.
        double back = 1.0 / ((RestartsNow ? 0 : sinceRestart) + ((phase + 1) / 2) + 1);
        if (phase == 0)
        {
            Prepare(lanes[lane]);
        }
        else if (phase % 2 == 1)
        {
            MovePrimal(lanes[lane], back);
        }
        else
        {
            MoveDuals(lanes[lane], back);
        }
    }

    private void Prepare(Lane lane)
    {
        if (hasNewRows)
        {
            // Pock and Chambolle's diagonal rule for the step sizes makes the iteration converge.
            lane.ByRow.Load(byRow, lane.Rows, isKept: null);
            lane.ByVariable.Load(byVariable, lane.Variables, isKept: rowStep);
            foreach (int variable in lane.Variables)
            {
                double sum = 0;
                foreach ((int row, double coefficient) in byVariable[variable])
                {
                    sum += rowStep[row] > 0 ? scales[row] * Math.Abs(coefficient) : 0;
                }

                stiffness[variable] = Weight * sum / reach[variable];
            }
        }

        foreach (Stage stage in lane.Stages)
        {
            stage.Mixture.Refill(stiffness.AsSpan(stage.FirstCoupled));
            stage.Mixture.Point.CopyTo(xNext.AsSpan(stage.FirstCoupled));
        }

        if (RestartsNow)
        {
            lane.Of(xNext).CopyTo(lane.Of(x));
            lane.Of(xNext).CopyTo(lane.Of(xAnchor));
            foreach (int row in lane.Rows)
            {
                y[row] = yAnchor[row] = yNext[row];
            }
        }
    }

    /// <summary>
    /// Each column and each mixture minimise their priced cost, plus a penalty for leaving the iterate.
    /// </summary>
    private void MovePrimal(Lane lane, double back)
    {
        // Until the new point is known, the reflection's place holds all that pulls on each variable.
        lane.ByVariable.Multiply(y, pull);
        TensorPrimitives.MultiplyAdd(lane.Of(stiffness), lane.Of(x), lane.Of(pull), lane.Of(reflected));
        foreach (Stage stage in lane.Stages)
        {
            int variable = stage.First;
            foreach (ref readonly OrdinaryColumn column in stage.Columns.AsSpan())
            {
                Domain domain = column.Choice < 0 ? Domain.Either : domains[column.Choice];
                double best = (reflected[variable] - column.Cost) / (stiffness[variable] + 1e-100);
                xNext[variable++] =
                    domain == Domain.Either ? double.MinNative(double.MaxNative(best, 0), 1)
                    : domain == Domain.On ? 1
                    : 0;
            }

            stage.Mixture.Settle(reflected.AsSpan(variable));
            stage.Mixture.Point.CopyTo(xNext.AsSpan(variable));
        }

        // reflected = 2 next - x, and x = (1 - back) (next + reflection (next - x)) + back anchor
        Span<double> current = lane.Of(x),
            next = lane.Of(xNext);
        TensorPrimitives.Subtract(next, current, current);
        TensorPrimitives.Add(next, current, lane.Of(reflected));
        TensorPrimitives.MultiplyAdd(current, Reflection, next, current);
        TensorPrimitives.Multiply(current, 1 - back, current);
        TensorPrimitives.MultiplyAdd(lane.Of(xAnchor), back, current, current);
    }

    /// <summary>Each dual follows what the reflected point misses in its row.</summary>
    private void MoveDuals(Lane lane, double back)
    {
        lane.ByRow.Multiply(reflected, yNext);
        (double[] duals, double[] next, double[] anchor, double[] steps, CouplingRow[] rows) = (
            y,
            yNext,
            yAnchor,
            rowStep,
            parts.Rows
        );
        foreach (int row in CollectionsMarshal.AsSpan(lane.Rows))
        {
            (double dual, double step, double activity) = (duals[row], steps[row], next[row]);
            double moved = next[row] =
                double.MaxNative(0, dual + (step * (rows[row].Lower - activity)))
                + double.MinNative(0, dual + (step * (rows[row].Upper - activity)));
            double beyond = moved + (Reflection * (moved - dual));
            duals[row] = beyond + (back * (anchor[row] - beyond));
        }
    }

    /// <summary>One step's part of the primal point, which begins at <c>First</c>.</summary>
    private sealed record Stage(OrdinaryColumn[] Columns, ColumnMixture Mixture, int First)
    {
        public int FirstCoupled => First + Columns.Length;
    }

    /// <summary>A run of steps that one thread moves, with its active rows and its parts of their matrix.</summary>
    private sealed record Lane(Stage[] Stages)
    {
        public List<int> Variables { get; } =
        [
            .. Stages.SelectMany(stage =>
                Enumerable.Range(stage.First, stage.Columns.Length + stage.Mixture.Point.Length)
            ),
        ];

        public List<int> Rows { get; } = [];

        public SparseProduct ByRow { get; } = new();

        public SparseProduct ByVariable { get; } = new();

        public Span<double> Of(double[] byVariable) => byVariable.AsSpan(Stages[0].First, Variables.Count);
    }
}
