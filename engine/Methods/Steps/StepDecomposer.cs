using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Splits a normalised formulation into a block per time step. Only what links steps stays in the master.
/// </summary>
internal sealed class StepDecomposer
{
    private const int MostGroupsPerDevice = 12;

    private readonly Formulation model;
    private readonly double[] moneyAtStake;
    private readonly int[] choiceOf;
    private readonly int[] position;
    private readonly SparseLines couplingEntries = new();
    private readonly List<int>[] rowsOfStep;
    private readonly List<int>[] variablesOfStep;
    private readonly List<int[]>[] symmetricSets;

    public StepDecomposer(Formulation model)
    {
        this.model = model;
        moneyAtStake = CostImpact.Of(model);
        (choiceOf, position) = (new int[model.Variables.Length], new int[model.Variables.Length]);
        (rowsOfStep, variablesOfStep) = (new List<int>[model.Steps], new List<int>[model.Steps]);
        symmetricSets = new List<int[]>[model.Steps];
        for (int step = 0; step < model.Steps; step++)
        {
            (rowsOfStep[step], variablesOfStep[step], symmetricSets[step]) = ([], [], IdenticalUnits.In(model, step));
        }

        List<int> coupling = [];
        for (int row = 0; row < model.Rows.Length; row++)
        {
            (model.BlockOf(model.Rows[row]) is not Variable.NoBlock and var step ? rowsOfStep[step] : coupling).Add(
                row
            );
        }

        CouplingRows = [.. coupling];
    }

    /// <summary>By row of the master, its index in the formulation. The groups' rows come after these.</summary>
    public int[] CouplingRows { get; }

    /// <summary>How many entries the pricers' tableaus would hold in all if every gate became a row.</summary>
    public static double LargestTableaus(Formulation model)
    {
        double[] columns = new double[model.Steps],
            rows = new double[model.Steps];
        foreach (ref readonly Variable variable in model.Variables.AsSpan())
        {
            if (variable.Block != Variable.NoBlock)
            {
                columns[variable.Block]++;
                rows[variable.Block] += variable.Switch == Variable.None ? 0 : 1;
            }
        }

        // A pricer also has a few rows for its balances and network limits.
        return Enumerable.Range(0, model.Steps).Sum(step => columns[step] * (rows[step] + 8));
    }

    public Decomposition Decompose()
    {
        Choice[] choices = Choice.AllIn(model, moneyAtStake);
        NumberVariables();
        ChoiceGroup[] groups = GroupChoices(choices);
        CouplingRow[] rows = IndexCouplingRows(choices, groups);
        List<OrdinaryColumn> columns = [];
        for (int index = 0; index < model.Variables.Length; index++)
        {
            ref readonly Variable variable = ref model.Variables[index];
            if (variable.Block == Variable.NoBlock)
            {
                columns.Add(new(index, choiceOf[index], variable.Cost, couplingEntries[index].ToArray()));
            }
        }

        var blocks = new IBlock[model.Steps];
        for (int step = 0; step < model.Steps; step++)
        {
            blocks[step] = new StepBlock(ProgramOf(step, choices));
        }

        return new Decomposition
        {
            Rows = rows,
            Columns = [.. columns],
            Blocks = blocks,
            Choices = choices,
            Groups = groups,
            Propagator = new BoundPropagator(model, choices),
            VariableCount = model.Variables.Length,
            Offset = model.Offset,
            HighestCost = model.HighestCost(),
        };
    }

    /// <summary>The master's duals, given those of the formulation's rows.</summary>
    public double[] MasterDuals(Decomposition parts, double[] byRow) =>
        [.. Array.ConvertAll(CouplingRows, row => byRow[row]), .. new double[parts.Groups.Length]];

    /// <summary>The duals by row of the formulation, given the master's. A row within a step gets zero.</summary>
    public double[] RowDuals(ReadOnlySpan<double> masterDuals)
    {
        double[] byRow = new double[model.Rows.Length];
        for (int row = 0; row < CouplingRows.Length; row++)
        {
            byRow[CouplingRows[row]] = masterDuals[row];
        }

        return byRow;
    }

    private void NumberVariables()
    {
        int choices = 0;
        foreach (bool binaries in (ReadOnlySpan<bool>)[true, false])
        {
            for (int index = 0; index < model.Variables.Length; index++)
            {
                ref readonly Variable variable = ref model.Variables[index];
                if (variable.IsBinary == binaries)
                {
                    choiceOf[index] = binaries ? choices++ : -1;
                    if (variable.Block != Variable.NoBlock)
                    {
                        position[index] = variablesOfStep[variable.Block].Count;
                        variablesOfStep[variable.Block].Add(index);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Makes the groups whose counts can be branched on. Each device's modes form groups from the first step up to
    /// later ones, since those counts bound the energy that it holds. Each step's interchangeable units form a group
    /// too.
    /// </summary>
    private ChoiceGroup[] GroupChoices(Choice[] choices)
    {
        Dictionary<(int Owner, string Role), List<int>> series = [];
        for (int choice = 0; choice < choices.Length; choice++)
        {
            if (choices[choice].IsMode && model.Variables[choices[choice].Variable].Key is var key)
            {
                series.TryAdd((key.Owner, key.Role), []);
                series[(key.Owner, key.Role)].Add(choice);
            }
        }

        List<ChoiceGroup> groups = [];
        foreach (List<int> members in series.Values)
        {
            int stride = (members.Count + MostGroupsPerDevice - 1) / MostGroupsPerDevice;
            for (int length = members.Count; length > 1; length -= stride)
            {
                groups.Add(new(CouplingRows.Length + groups.Count, [.. members[..length]]));
            }
        }

        foreach (List<int[]> sets in symmetricSets)
        {
            sets.ForEach(set =>
                groups.Add(
                    new(CouplingRows.Length + groups.Count, Array.ConvertAll(set, variable => choiceOf[variable]))
                )
            );
        }

        return [.. groups];
    }

    private CouplingRow[] IndexCouplingRows(Choice[] choices, ChoiceGroup[] groups)
    {
        var rows = new CouplingRow[CouplingRows.Length + groups.Length];
        var byRow = new SparseLines();
        for (int index = 0; index < CouplingRows.Length; index++)
        {
            ref readonly Row row = ref model.Rows[CouplingRows[index]];
            double stake = 0,
                weight = 0;
            byRow.AddLine(row.TermCount);
            foreach ((int variable, double coefficient) in model.TermsOf(row))
            {
                byRow.Append(index, variable, coefficient);
                (stake, weight) = (stake + moneyAtStake[variable], weight + Math.Abs(coefficient));
            }

            rows[index] = new(row.Key, row.Lower, row.Upper, stake / weight);
        }

        foreach (ChoiceGroup group in groups)
        {
            double importance = 0;
            byRow.AddLine(group.Choices.Length);
            foreach (int choice in group.Choices)
            {
                byRow.Append(group.Row, choices[choice].Variable, 1);
                importance += choices[choice].Importance / group.Choices.Length;
            }

            rows[group.Row] = new(
                model.Variables[choices[group.Choices[0]].Variable].Key,
                group.Unlimited.Fewest,
                group.Unlimited.Most,
                importance
            );
        }

        couplingEntries.Transpose(byRow, new int[model.Variables.Length]);
        return rows;
    }

    private StepProgram ProgramOf(int step, Choice[] choices)
    {
        int[] variables = [.. variablesOfStep[step]];
        int[] binaries = Array.FindAll(variables, variable => choiceOf[variable] >= 0);
        List<Gate> gates = [];
        List<(int, Entry[])> coupled = [];
        foreach (int index in variables)
        {
            if (model.Variables[index] is { Switch: not Variable.None } gated)
            {
                gates.Add(new(position[index], position[gated.Switch], gated.SwitchedOnBy ? Domain.On : Domain.Off));
            }

            if (!couplingEntries[index].IsEmpty)
            {
                coupled.Add((position[index], couplingEntries[index].ToArray()));
            }
        }

        return new StepProgram
        {
            Variables = variables,
            Cost = Array.ConvertAll(variables, variable => model.Variables[variable].Cost),
            Choices = Array.ConvertAll(binaries, variable => choiceOf[variable]),
            IsMode = Array.ConvertAll(binaries, variable => choices[choiceOf[variable]].IsMode),
            Importance = Array.ConvertAll(binaries, variable => choices[choiceOf[variable]].Importance),
            SymmetricSets =
            [
                .. symmetricSets[step].ConvertAll(set => Array.ConvertAll(set, variable => position[variable])),
            ],
            Gates = [.. gates],
            Rows = [.. rowsOfStep[step].ConvertAll(LocalRow)],
            Coupled = [.. coupled],
            Network = new StepNetwork(model, step, position),
        };
    }

    private (double, double, Entry[]) LocalRow(int index)
    {
        Row row = model.Rows[index];
        return (
            row.Lower,
            row.Upper,
            Array.ConvertAll(model.TermsOf(row).ToArray(), term => new Entry(position[term.Variable], term.Coefficient))
        );
    }
}
