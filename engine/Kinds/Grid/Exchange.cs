using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>The grid's variables by period, and how far they can reach. An islanded period has none.</summary>
internal sealed class Exchange(int periods)
{
    public int[] Imports { get; } = [.. Enumerable.Repeat(Variable.None, periods)];

    public int[] Exports { get; } = new int[periods];

    /// <summary>The upper bounds of the imports, which are often out of reach.</summary>
    public double[] ImportBoundsKw { get; } = new double[periods];

    /// <summary>The least import, less export, that any schedule has.</summary>
    public double[] LeastKw { get; } = new double[periods];

    /// <summary>The most import, less export, that any schedule has.</summary>
    public double[] MostKw { get; } = new double[periods];

    public Affine Import(Period t) =>
        Imports[t] == Variable.None ? 0 : Affine.Of(Imports[t], Math.Max(0, LeastKw[t]), Math.Max(0, MostKw[t]));

    public Affine Export(Period t) =>
        Imports[t] == Variable.None ? 0 : Affine.Of(Exports[t], Math.Max(0, -MostKw[t]), Math.Max(0, -LeastKw[t]));
}
