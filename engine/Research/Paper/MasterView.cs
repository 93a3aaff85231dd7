using MicrogridEngine.Methods;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Research;

/// <summary>
/// The loop's state as an <see cref="Iteration"/> shows it: in money, and with scaled duals for the present rows.
/// </summary>
internal sealed class MasterView(PaperDecomposer decomposer, ColumnGeneration loop, double moneyUnit)
{
    // A cost that overflowed would make a device look infeasible.
    private const double LargestDual = 1e9;

    private readonly double[] activity = new double[decomposer.Parts.IndexCount];
    private readonly Entry[] summed = new Entry[decomposer.Parts.IndexCount + 1];
    private readonly double[] unscaled = new double[decomposer.Parts.Rows.Length];

    public Master Master => loop.Master;

    public PaperDecomposer Decomposer => decomposer;

    public double MoneyUnit => moneyUnit;

    public int RowCount => Master.PresentRows.Count;

    public bool IsRoot { get; private set; }

    public double Value => Master.Value * moneyUnit;

    public double Bound => loop.Bound * moneyUnit;

    /// <summary>What more columns could still gain, in money. It is never quite 0.</summary>
    public double Gap => Math.Max(Value - Bound, 1e-10 * (Math.Abs(Value) + moneyUnit));

    public List<double[]> PastDuals { get; } = [];

    public Pricing Best { get; private set; } = new([], double.NegativeInfinity, []);

    public Pricing Latest { get; private set; } = new([], double.NegativeInfinity, []);

    public CouplingRow RowAt(int present) => decomposer.Parts.Rows[Master.PresentRows[present]];

    public void BeginNode(bool isRoot)
    {
        (IsRoot, Best) = (isRoot, Best with { Bound = double.NegativeInfinity });
        PastDuals.Clear();
    }

    public void RecordSolve() => PastDuals.Add(Scaled(Master.Duals));

    public void RecordPricing()
    {
        Array.ForEach(decomposer.Blocks, block => block.AddBest(activity));
        int count = 0;
        for (int index = 0; index < activity.Length; index++)
        {
            (summed[count], activity[index]) = (new(index, activity[index]), 0);
            count += summed[count].Value != 0 ? 1 : 0;
        }

        double[] duals = Scaled(loop.Lagrangian.Duals),
            slope = new double[RowCount];
        Master.Project(summed.AsSpan(0, count), slope);
        for (int present = 0; present < slope.Length; present++)
        {
            CouplingRow row = RowAt(present);
            double limit =
                duals[present] > 0 ? row.Lower
                : duals[present] < 0 ? row.Upper
                : Math.Clamp(slope[present], row.Lower, row.Upper);
            slope[present] = (limit - slope[present]) * row.DualScale * moneyUnit;
        }

        Latest = new(duals, loop.Lagrangian.Bound * moneyUnit, slope);
        Best = Latest.Bound >= Best.Bound ? Latest : Best;
    }

    public string[] RowNames() =>
        [.. Enumerable.Range(0, RowCount).Select(RowAt).Select(row => $"{row.Key.Role} {row.Key.Step}")];

    /// <summary>A copy, with zeros for the rows that have joined since.</summary>
    public double[] Padded(double[] byRow)
    {
        double[] padded = new double[RowCount];
        byRow.CopyTo(padded, 0);
        return padded;
    }

    public Pricing Padded(Pricing pricing) => new(Padded(pricing.Duals), pricing.Bound, Padded(pricing.Subgradient));

    /// <summary>Checks what a user's function returned.</summary>
    public double[] Checked(double[]? duals, string part) =>
        duals?.Length == RowCount
            ? duals
            : throw new InputException(
                $"{part}: must return a dual for each of the master's {RowCount} rows, but returned "
                    + $"{duals?.Length ?? 0}."
            );

    /// <summary>By coupling row, valid until the next call.</summary>
    public double[] Unscaled(double[] duals)
    {
        for (int present = 0; present < duals.Length; present++)
        {
            unscaled[Master.PresentRows[present]] =
                Math.Clamp(duals[present], -LargestDual, LargestDual) * RowAt(present).DualScale;
        }

        return unscaled;
    }

    private double[] Scaled(ReadOnlySpan<double> byCouplingRow)
    {
        double[] scaled = new double[RowCount];
        for (int present = 0; present < scaled.Length; present++)
        {
            scaled[present] = byCouplingRow[Master.PresentRows[present]] / RowAt(present).DualScale;
        }

        return scaled;
    }
}
