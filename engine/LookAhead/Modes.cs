using MicrogridEngine.Forecasting;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The discrete part of the look-ahead's state: which generators are on, and how high each demand charge's peak has
/// been raised. A mode is one number, in which each of those is a digit.
/// </summary>
internal sealed class Modes(MicrogridCase ahead, UnitSets units, PeakLevels[] peaks)
{
    private readonly int[] sizes = [units.Count, .. peaks.Select(peak => peak.Kw.Length)];
    private readonly Supply supply = new(ahead);

    public int Count => Stride(sizes.Length);

    public UnitSets Units => units;

    public PeakLevels[] Peaks => peaks;

    /// <summary>The mode before the first step, in which every peak is at its lowest level.</summary>
    public int Initial => units.Initial;

    /// <summary>
    /// The moves between modes, in an order in which one pass finds the cheapest way between any two.
    /// </summary>
    public ModeSwitch[] Switches =>
        field ??= [
            .. peaks
                .Select(peak => peak.Switches)
                .Prepend(units.Switches)
                .SelectMany(
                    (moves, digit) =>
                        moves.SelectMany(move =>
                            Enumerable
                                .Range(0, Count)
                                .Where(mode => Digit(mode, digit) == move.From)
                                .Select(mode =>
                                    move with
                                    {
                                        From = mode,
                                        To = mode + ((move.To - move.From) * Stride(digit)),
                                    }
                                )
                        )
                ),
        ];

    /// <summary>
    /// Each peak multiplies the work, so only the dearest two charges are states, or one beside many generators.
    /// </summary>
    public static Modes Of(
        MicrogridCase ahead,
        Storage pool,
        DailyPattern pattern,
        double highestKw,
        double[] expectedKw
    )
    {
        UnitSets units = new(ahead);
        Stage whole = new(0, ahead.HorizonSteps);
        IEnumerable<DemandCharge> charges = ((ahead.Grid as MarketGrid)?.Charges ?? [])
            .Where(charge => charge.PerKw > 0 && whole.Mean(charge.When) > 0)
            .OrderByDescending(charge => charge.PerKw);
        return new(
            ahead,
            units,
            [
                .. charges.Select(
                    (charge, rank) =>
                        new PeakLevels(
                            charge,
                            ahead,
                            pattern,
                            pool,
                            highestKw,
                            expectedKw,
                            isState: rank < (units.Count <= 2 ? 2 : 1)
                        )
                ),
            ]
        );
    }

    public int UnitSet(int mode) => Digit(mode, 0);

    public int Level(int mode, int peak) => Digit(mode, 1 + peak);

    public bool HasLowestPeaks(int mode) => mode == UnitSet(mode);

    public ImportCap[] Caps(int mode, Stage stage) =>
        [.. peaks.Select((peak, index) => peak.CapIn(stage, Level(mode, index), ahead.StepHours)).OfType<ImportCap>()];

    /// <summary>
    /// By mode, the cost of a stage. Modes that differ only in a charge that does not apply share one.
    /// </summary>
    public ResidualCost[] CostsIn(Stage stage)
    {
        var costs = new ResidualCost[Count];
        double[] capsKw = new double[costs.Length];
        for (int mode = 0; mode < costs.Length; mode++)
        {
            // Only the lowest cap can bind at the margin, since passing it already costs more than raising it.
            ImportCap[] caps = peaks.Length == 0 ? [] : Caps(mode, stage);
            caps = caps.Length > 1 ? [new(caps.Min(cap => cap.Kw), caps.Sum(cap => cap.PerKwh))] : caps;
            capsKw[mode] = caps.Length == 0 ? 0 : caps[0].Kw;
            int alike = UnitSet(mode);
            while (capsKw[alike] != capsKw[mode])
            {
                alike += units.Count;
            }

            costs[mode] = costs[alike] ?? supply.CostIn(stage, units.Running(UnitSet(mode), stage), caps);
        }

        return costs;
    }

    private int Digit(int mode, int digit) => mode / Stride(digit) % sizes[digit];

    private int Stride(int digit)
    {
        int stride = 1;
        foreach (int size in sizes.AsSpan(0, digit))
        {
            stride *= size;
        }

        return stride;
    }
}

/// <summary>A move from one mode to another before a stage, and what it costs.</summary>
internal readonly record struct ModeSwitch(int From, int To, double Cost);
