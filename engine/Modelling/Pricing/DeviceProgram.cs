namespace MicrogridEngine.Modelling;

/// <summary>
/// One device's own variables and rows in a normalised formulation. Its variables are numbered from 0.
/// </summary>
internal sealed class DeviceProgram
{
    private readonly Dictionary<(string Role, int Step), NaturalVariable> byRole = [];

    public DeviceProgram(
        Formulation model,
        int[] variables,
        int[] rows,
        IEnumerable<int> naturalVariables,
        Row[] naturalRows
    )
    {
        (Model, Variables, Rows, NaturalRows) = (model, variables, rows, naturalRows);
        NaturalForm natural = model.Natural!;
        foreach (int index in naturalVariables)
        {
            (Variable variable, int scaled) = (natural.Variables[index], natural.NewIndex[index]);
            byRole[(variable.Key.Role, variable.Key.Step)] = new(
                scaled == Variable.None ? Variable.None : LocalOf(scaled),
                variable.Lower,
                variable.Upper
            );
        }

        Gates =
        [
            .. variables
                .Index()
                .Where(own => model.Variables[own.Item].Switch != Variable.None)
                .Select(own => new Gate(
                    own.Index,
                    LocalOf(model.Variables[own.Item].Switch),
                    model.Variables[own.Item].SwitchedOnBy ? Domain.On : Domain.Off
                )),
        ];
    }

    public Formulation Model { get; }

    /// <summary>Null for the grid, which has no pricer of its own.</summary>
    public Device? Device { get; init; }

    /// <summary>By its own number, each variable's index in the formulation, in rising order.</summary>
    public int[] Variables { get; }

    public int[] Rows { get; }

    /// <summary>Its rows as it wrote them.</summary>
    public Row[] NaturalRows { get; }

    public Gate[] Gates { get; }

    public int LocalOf(int variable) => Array.BinarySearch(Variables, variable);

    /// <summary>
    /// By step, the variable that the device wrote with this role. Where it wrote none, it is fixed at 0.
    /// </summary>
    public NaturalVariable[] Series(string role) =>
        [
            .. Enumerable
                .Range(0, Model.Steps)
                .Select(step => byRole.GetValueOrDefault((role, step), new(Variable.None, 0, 0))),
        ];

    /// <summary>
    /// Whether it wrote plain steps and no row with another role, so that a pricer that knows these is exact.
    /// </summary>
    public bool HasOnlyRows(params string[] roles) =>
        Model.Periods.IsPlain && Array.TrueForAll(NaturalRows, row => roles.Contains(row.Key.Role));
}

/// <summary>
/// A variable in the units that its device wrote it in. <c>Index</c> is its own number, or <see cref="Variable.None"/>
/// if it is fixed.
/// </summary>
internal readonly record struct NaturalVariable(int Index, double Lower, double Upper)
{
    public double CostPerUnit(ReadOnlySpan<double> costs) =>
        Index == Variable.None ? 0 : costs[Index] / (Upper - Lower);

    public Domain DomainIn(ReadOnlySpan<Domain> domains) =>
        Index != Variable.None ? domains[Index]
        : Lower == 1 ? Domain.On
        : Domain.Off;

    public void Set(Span<double> values, double value)
    {
        if (Index != Variable.None)
        {
            values[Index] = Math.Clamp((value - Lower) / (Upper - Lower), 0, 1);
        }
    }

    /// <summary>For a variable in no row, takes whichever bound is cheaper.</summary>
    public void SetCheapest(Span<double> values, ReadOnlySpan<double> costs) =>
        Set(values, CostPerUnit(costs) < 0 ? Upper : Lower);
}
