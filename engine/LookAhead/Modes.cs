namespace MicrogridEngine.LookAhead;

/// <summary>
/// The discrete part of the look-ahead's state: which generators are on, and how high each demand charge's peak has
/// been raised. A mode is one number, in which each of those is a digit.
/// </summary>
internal sealed class Modes(MicrogridCase ahead, UnitSets units, PeakLevels[] peaks)
{
    private readonly int[] sizes = [units.Count, .. peaks.Select(peak => peak.Kw.Length)];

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
        Dictionary<(int, double), ResidualCost> distinct = [];
        return
        [
            .. Enumerable
                .Range(0, Count)
                .Select(mode =>
                {
                    // Only the lowest cap can bind at the margin, since passing it already costs more than raising it.
                    ImportCap[] caps = Caps(mode, stage);
                    (int, double) key = (UnitSet(mode), caps.Length == 0 ? 0 : caps.Min(cap => cap.Kw));
                    return distinct.GetValueOrDefault(key)
                        ?? (
                            distinct[key] = new(
                                ahead,
                                stage,
                                units.Running(UnitSet(mode), stage),
                                caps.Length == 0 ? [] : [new(key.Item2, caps.Sum(cap => cap.PerKwh))]
                            )
                        );
                }),
        ];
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
