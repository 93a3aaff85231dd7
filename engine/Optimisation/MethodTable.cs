namespace MicrogridEngine.Optimisation;

/// <summary>The methods, by the name that users give.</summary>
internal static class MethodTable
{
    public static IReadOnlyList<(string Name, Func<Problem, Proof> Run)> All { get; } =
    [
        ("auto", StepsMethod.RunPatiently),
        (StepsMethod.Name, StepsMethod.Run),
        (MilpMethod.Name, MilpMethod.Run),
    ];

    public static Func<Problem, Proof> Find(string name) =>
        All.FirstOrDefault(method => method.Name == name).Run
        ?? throw new InputException($"method: '{name}' is not available. The methods are: {string.Join(", ", All.Select(method => method.Name))}.");
}
