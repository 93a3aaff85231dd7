using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Tightens bounds row by row until nothing changes. This is how a start commits a unit to its minimum time without any
/// LP.
/// </summary>
internal sealed class BoundPropagator : IPropagator
{
    private const double Tolerance = 1e-7;

    // Smaller gains on a continuous variable are not worth another pass over its rows.
    private const double LeastGain = 0.02;

    private readonly Formulation model;
    private readonly Choice[] choices;
    private readonly SparseLines rowsOf = new();
    private readonly int[] gated;
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly bool[] isQueued;
    private readonly Queue<int> queue;

    public BoundPropagator(Formulation model, Choice[] choices)
    {
        (this.model, this.choices) = (model, choices);
        (lower, upper) = (new double[model.Variables.Length], new double[model.Variables.Length]);
        (isQueued, queue) = (new bool[model.Rows.Length], new(model.Rows.Length));
        var byRow = new SparseLines();
        for (int row = 0; row < model.Rows.Length; row++)
        {
            byRow.AddLine(model.Rows[row].TermCount);
            foreach (Term term in model.TermsOf(model.Rows[row]))
            {
                byRow.Append(row, term.Variable, term.Coefficient);
            }
        }

        rowsOf.Transpose(byRow, new int[model.Variables.Length]);
        gated =
        [
            .. Enumerable
                .Range(0, lower.Length)
                .Where(variable => model.Variables[variable].Switch != Variable.None && !rowsOf[variable].IsEmpty),
        ];
    }

    public bool Propagate(Span<Domain> domains)
    {
        Array.Clear(lower);
        Array.Fill(upper, 1);
        for (int choice = 0; choice < choices.Length; choice++)
        {
            (lower[choices[choice].Variable], upper[choices[choice].Variable]) = (
                domains[choice] == Domain.On ? 1 : 0,
                domains[choice] == Domain.Off ? 0 : 1
            );
        }

        queue.Clear();
        for (int row = 0; row < isQueued.Length; row++)
        {
            isQueued[row] = true;
            queue.Enqueue(row);
        }

        while (ShutGates() && queue.Count > 0)
        {
            while (queue.TryDequeue(out int row))
            {
                if (!Tighten(model.Rows[row]))
                {
                    return false;
                }

                isQueued[row] = false;
            }
        }

        for (int choice = 0; choice < choices.Length; choice++)
        {
            domains[choice] &=
                (lower[choices[choice].Variable] == 0 ? Domain.Off : Domain.Empty)
                | (upper[choices[choice].Variable] == 1 ? Domain.On : Domain.Empty);
        }

        return ShutGates() && !domains.Contains(Domain.Empty);
    }

    /// <summary>
    /// Fixes at zero each variable whose binary can no longer switch it on. Returns false if one must be positive.
    /// </summary>
    private bool ShutGates()
    {
        foreach (int variable in gated)
        {
            ref readonly Variable gate = ref model.Variables[variable];
            if (upper[variable] > 0 && (gate.SwitchedOnBy ? upper[gate.Switch] == 0 : lower[gate.Switch] == 1))
            {
                if (lower[variable] > Tolerance)
                {
                    return false;
                }

                Narrow(variable, 0, 0);
            }
        }

        return true;
    }

    /// <summary>
    /// For a row L ≤ Σ a x ≤ U, narrows each x to what the bounds of the others leave possible. Returns false if the
    /// row cannot be met.
    /// </summary>
    private bool Tighten(in Row row)
    {
        ReadOnlySpan<Term> terms = model.TermsOf(row);
        double least = 0,
            most = 0,
            widest = 0;
        foreach ((int variable, double coefficient) in terms)
        {
            double a = coefficient * lower[variable],
                b = coefficient * upper[variable];
            (least, most, widest) = (
                least + double.MinNative(a, b),
                most + double.MaxNative(a, b),
                double.MaxNative(widest, Math.Abs(a - b))
            );
        }

        double roomAbove = row.Upper - least + Tolerance,
            roomBelow = most - row.Lower + Tolerance;
        if (roomAbove < 0 || roomBelow < 0 || (widest <= roomAbove && widest <= roomBelow))
        {
            return roomAbove >= 0 && roomBelow >= 0;
        }

        foreach ((int variable, double coefficient) in terms)
        {
            double from = lower[variable],
                to = upper[variable];
            double newLower = to - ((coefficient > 0 ? roomBelow : roomAbove) / Math.Abs(coefficient));
            double newUpper = from + ((coefficient > 0 ? roomAbove : roomBelow) / Math.Abs(coefficient));
            if (model.Variables[variable].IsBinary)
            {
                (newLower, newUpper) = (newLower > 1e-5 ? 1 : 0, newUpper < 1 - 1e-5 ? 0 : 1);
            }

            if (newLower > newUpper)
            {
                return false;
            }

            if (newLower > from + LeastGain || newUpper < to - LeastGain)
            {
                Narrow(variable, Math.Max(from, newLower), Math.Min(to, newUpper));
            }
        }

        return true;
    }

    private void Narrow(int variable, double least, double most)
    {
        (lower[variable], upper[variable]) = (least, most);
        foreach (ref readonly Entry entry in rowsOf[variable])
        {
            if (!isQueued[entry.Index])
            {
                isQueued[entry.Index] = true;
                queue.Enqueue(entry.Index);
            }
        }
    }
}
