namespace MicrogridEngine;

/// <summary>The methods, by the name that users give.</summary>
internal static class MethodTable
{
    // With more devices that price themselves than this, whole-model methods fall behind.
    private const int ManyDevices = 24;

    public static IReadOnlyList<Method> All { get; } =
    [
        new("auto", RunAsFormulated, IsFleet),
        new(StepsMethod.Name, StepsMethod.Run, _ => false),
        new(DevicesMethod.Name, RunAsFormulated, _ => true),
        new(MilpMethod.Name, MilpMethod.Run, _ => false),
        .. PaperMethod.All,
    ];

    public static Method Find(string name) =>
        All.FirstOrDefault(method => method.Name == name)
        ?? throw new InputException($"method: '{name}' is not available. The methods are: {string.Join(", ", All.Select(method => method.Name))}.");

    private static Proof RunAsFormulated(Problem problem) => problem.Model.Fleet is null ? StepsMethod.RunPatiently(problem) : DevicesMethod.Run(problem);

    private static bool IsFleet(MicrogridCase window) => Fleet.HasUnknownKind(window) || Fleet.SizeIn(window) > ManyDevices;
}

/// <summary>A method, and whether it leaves a window's devices to price themselves.</summary>
internal sealed record Method(string Name, Func<Problem, Proof> Run, Func<MicrogridCase, bool> PricesFleet)
{
    /// <summary>Whether it heeds <see cref="SolveOptions.Selection"/>.</summary>
    public bool SelectsColumns { get; init; }

    /// <summary>The network that its weights must be for, if it has one.</summary>
    public GnnArchitecture? Network { get; init; }

    /// <summary>Rounding finds the least harm only roughly, so an emergency is written out if it can be.</summary>
    public Formulation Formulate(MicrogridCase window, OperatingRules rules, Leniency leniency = Leniency.None) =>
        FormulationBuilder.Build(window, rules, leniency, PricesFleet(window) && (leniency == Leniency.None || !Fleet.CanBeWritten(window)));
}
