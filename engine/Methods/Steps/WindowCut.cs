namespace MicrogridEngine;

/// <summary>A run of steps cut out of a normalised formulation, as a formulation of its own.</summary>
internal sealed class WindowCut
{
    private readonly Formulation model;
    private readonly int from;
    private readonly int steps;
    private readonly int[] localOf;
    private readonly int[] crossingRows;

    public WindowCut(Formulation model, int from, int to)
    {
        (this.model, this.from, steps) = (model, from, to - from);
        localOf = new int[model.Variables.Length];
        List<int> variables = [], inner = [], crossing = [];
        for (int index = 0; index < localOf.Length; index++)
        {
            // An appliance's start past the horizon counts in the last step.
            int step = Math.Min(model.Variables[index].Key.Step, model.Steps - 1);
            localOf[index] = step >= from && step < to ? variables.Count : Variable.None;
            if (localOf[index] != Variable.None)
            {
                variables.Add(index);
            }
        }

        for (int row = 0; row < model.Rows.Length; row++)
        {
            int inside = 0;
            foreach (Term term in model.TermsOf(model.Rows[row]))
            {
                inside += localOf[term.Variable] != Variable.None ? 1 : 0;
            }

            (inside == model.Rows[row].TermCount ? inner : inside > 0 ? crossing : null)?.Add(row);
        }

        (Variables, InnerRows, crossingRows) = ([.. variables], [.. inner], [.. crossing]);
    }

    public Range Steps => from..(from + steps);

    /// <summary>By its own variable, the whole's.</summary>
    public int[] Variables { get; }

    /// <summary>The whole's rows that lie within it. They are its first rows.</summary>
    public int[] InnerRows { get; }

    /// <summary>The rows that it shares with other steps.</summary>
    public ReadOnlySpan<int> CrossingRows => crossingRows;

    /// <summary>The window with the shared rows priced out at these duals, which are by row of the whole.</summary>
    public Formulation Priced(double[] duals)
    {
        Formulation window = Cut(InnerRows, null);
        foreach (int row in crossingRows)
        {
            foreach ((int variable, double coefficient) in model.TermsOf(model.Rows[row]))
            {
                if (localOf[variable] != Variable.None)
                {
                    window.Variables[localOf[variable]].Cost -= duals[row] * coefficient;
                }
            }
        }

        return window;
    }

    /// <summary>The window with everything outside it held at a solution of the whole. The shared rows are its last.</summary>
    public Formulation Within(double[] values) => Cut([.. InnerRows, .. crossingRows], values);

    private Formulation Cut(int[] kept, double[]? values)
    {
        List<Term> terms = [];
        Row[] rows = Array.ConvertAll(kept, index =>
        {
            Row row = model.Rows[index];
            int first = terms.Count;
            double outside = 0;
            foreach ((int variable, double coefficient) in model.TermsOf(row))
            {
                if (localOf[variable] == Variable.None)
                {
                    outside += coefficient * values![variable];
                }
                else
                {
                    terms.Add(new(localOf[variable], coefficient));
                }
            }

            return row with { Lower = row.Lower - outside, Upper = row.Upper - outside, FirstTerm = first, TermCount = terms.Count - first };
        });
        return model with
        {
            Steps = steps,
            Variables = Array.ConvertAll(Variables, index => Shifted(model.Variables[index])),
            Rows = rows,
            Terms = [.. terms],
            Injections = Array.ConvertAll(model.Injections[from..(from + steps)], step => Array.ConvertAll(step, injection => injection with { Variable = Local(injection.Variable) })),
            LimitSlacks = Array.ConvertAll(model.LimitSlacks[from..(from + steps)], step => Array.ConvertAll(step, slack => slack with { Variable = Local(slack.Variable) })),
            Statuses = [],
            Natural = null,
            Offset = 0,
        };
    }

    private int Local(int variable) => variable == Variable.None ? variable : localOf[variable];

    private Variable Shifted(Variable variable) => variable with
    {
        Key = variable.Key with { Step = variable.Key.Step - from },
        Block = variable.Block == Variable.NoBlock ? variable.Block : variable.Block - from,
        Switch = Local(variable.Switch),
    };
}
