using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// A formulation in which each set of identical devices is one device. Its variables and rows are the sums of theirs,
/// so a status becomes a count, and a solver no longer tries every way to name the units that run. The sum of any
/// schedule satisfies the summed rows, which makes this a relaxation. For generators whose ramps do not bind it is
/// exact (Knueven, Ostrowski and Watson, 2018).
/// </summary>
internal sealed class MergedProgram
{
    private readonly CompactModel whole;
    private readonly LinearProgram source;

    // By column of the source, its sum's column here.
    private readonly int[] columnOf;

    // By column here, how many columns it sums, and what one of its units stands for.
    private readonly List<(int Count, double Unit)> sums = [];

    /// <param name="model">A normalised formulation. Devices are compared as they were written, before scaling.</param>
    public MergedProgram(Formulation model)
    {
        Formulation natural = model.Natural!.Source;
        whole = new CompactModel(natural, natural.LargestPowerKw / 4);
        source = whole.Program;
        columnOf = new int[source.Cost.Count];
        Dictionary<int, int> models = Models();
        Program.Offset = source.Offset / model.MoneyUnit;
        foreach (int[] members in Alike(whole.ColumnKeys, models))
        {
            AddColumn(members, model.MoneyUnit);
        }

        foreach (int[] members in Alike(whole.RowKeys, models))
        {
            AddRow(members);
        }
    }

    public LinearProgram Program { get; } = new();

    /// <summary>
    /// The sets of binaries that were summed, as variables before scaling, each with its column here.
    /// </summary>
    public IEnumerable<IGrouping<int, int>> Counts =>
        Enumerable
            .Range(0, columnOf.Length)
            .Where(column => source.IsInteger[column])
            .GroupBy(column => columnOf[column]);

    /// <summary>Groups the columns or rows that are the same one of identical devices.</summary>
    private static IEnumerable<int[]> Alike(List<Key> keys, Dictionary<int, int> models)
    {
        Dictionary<Key, int> seen = [];
        return Enumerable
            .Range(0, keys.Count)
            .GroupBy(
                index =>
                    (
                        keys[index] with
                        {
                            Owner = models.GetValueOrDefault(keys[index].Owner, keys[index].Owner),
                        },
                        seen[keys[index]] = seen.GetValueOrDefault(keys[index]) + 1
                    ),
                (_, members) => members.ToArray()
            );
    }

    /// <summary>
    /// By device, the first one that has the same columns and entries. Their states before the horizon may differ,
    /// unless that fixes a status. Those states show only in the first step's bounds and rows.
    /// </summary>
    private Dictionary<int, int> Models()
    {
        Dictionary<int, List<(string, int, double, double)>> traits = [];
        foreach ((int column, Key key) in whole.ColumnKeys.Index().Where(column => column.Item.Owner >= 0))
        {
            traits.TryAdd(key.Owner, []);
            traits[key.Owner].Add((key.Role, key.Step, source.Cost[column], source.IsInteger[column] ? 1 : 0));
            if (key.Step > 0 || source.IsInteger[column])
            {
                traits[key.Owner].Add((key.Role, key.Step, source.Lower[column], source.Upper[column]));
            }
        }

        foreach ((int row, Key key) in whole.RowKeys.Index())
        {
            for (int entry = source.RowStart[row]; entry < source.RowStart[row + 1]; entry++)
            {
                Key of = whole.ColumnKeys[source.EntryColumn[entry]];
                if (of.Owner >= 0 && (key.Step > 0 || key.Owner != of.Owner))
                {
                    traits[of.Owner]
                        .Add((of.Role, of.Step, key.Owner == of.Owner ? -1 : row, source.EntryValue[entry]));
                }
            }
        }

        return traits.ToDictionary(
            device => device.Key,
            device => traits.First(other => other.Value.SequenceEqual(device.Value)).Key
        );
    }

    private void AddColumn(int[] members, double moneyUnit)
    {
        double size = members.Max(column => Math.Max(Math.Abs(source.Lower[column]), Math.Abs(source.Upper[column])));
        double unit = size > 0 && double.IsFinite(size) && !source.IsInteger[members[0]] ? size : 1;
        int sum = Program.AddColumn(
            source.Cost[members[0]] * unit / moneyUnit,
            members.Sum(column => source.Lower[column]) / unit,
            members.Sum(column => source.Upper[column]) / unit,
            source.IsInteger[members[0]]
        );
        Array.ForEach(members, column => columnOf[column] = sum);
        sums.Add((members.Length, unit));
    }

    /// <summary>
    /// Adds the sum of some rows, unless it tells identical devices apart. Leaving a row out only relaxes.
    /// </summary>
    private void AddRow(int[] members)
    {
        Dictionary<int, double> coefficients = [];
        foreach (int row in members)
        {
            for (int entry = source.RowStart[row]; entry < source.RowStart[row + 1]; entry++)
            {
                int column = source.EntryColumn[entry];
                coefficients[column] = coefficients.GetValueOrDefault(column) + source.EntryValue[entry];
            }
        }

        IGrouping<int, double>[] bySum =
        [
            .. coefficients.GroupBy(
                entry => columnOf[entry.Key],
                entry => entry.Value * sums[columnOf[entry.Key]].Unit
            ),
        ];
        if (Array.TrueForAll(bySum, sum => sum.Count() == sums[sum.Key].Count && sum.Min() == sum.Max()))
        {
            double unit = bySum.Select(sum => Math.Abs(sum.First())).DefaultIfEmpty(1).Max();
            Array.ForEach(bySum, sum => Program.AddEntry(sum.Key, sum.First() / unit));
            Program.EndRow(
                members.Sum(row => source.RowLower[row]) / unit,
                members.Sum(row => source.RowUpper[row]) / unit
            );
        }
    }
}
