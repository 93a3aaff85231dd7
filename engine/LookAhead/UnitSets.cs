using MicrogridEngine.Kinds;
using MicrogridEngine.Solving;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The sets of generators that the look-ahead may have on. With few units that is every set. With more, they are
/// committed in order of their best cost per kWh.
/// </summary>
internal sealed class UnitSets
{
    private const int MostUnitsFreelyChosen = 3,
        MostSets = 8;

    private readonly Generator[] switched,
        free;
    private readonly Generator[][] sets;

    public UnitSets(MicrogridCase window)
    {
        // A unit that costs nothing to keep on has no commitment to choose.
        ILookup<bool, Generator> units = window
            .Generators.Where(unit => unit.PMaxKw > 0)
            .ToLookup(unit => unit.PMinKw > 0 || unit.HourlyCostAt(0) > 0);
        (switched, free) = ([.. units[true].OrderBy(UsualPrice.Best)], [.. units[false]]);
        int count = IsEverySet ? 1 << switched.Length : Math.Min(MostSets, switched.Length + 1);
        sets =
        [
            .. Enumerable
                .Range(0, count)
                .Select(set =>
                    IsEverySet
                        ? [.. switched.Where((_, unit) => (set & (1 << unit)) != 0)]
                        : switched[..(set * switched.Length / (count - 1))]
                ),
        ];
        double onKw = switched.Where(unit => unit.Initial.On).Sum(unit => unit.PMaxKw);
        Initial = IsEverySet
            ? Array.FindIndex(sets, set => set.SequenceEqual(switched.Where(unit => unit.Initial.On)))
            : Enumerable.Range(0, count).MinBy(set => Math.Abs(sets[set].Sum(unit => unit.PMaxKw) - onKw));
    }

    public int Count => sets.Length;

    /// <summary>The set that is on before the first step.</summary>
    public int Initial { get; }

    public bool IsEverySet => switched.Length <= MostUnitsFreelyChosen;

    /// <summary>
    /// The moves between sets, in an order in which one pass finds the cheapest way from any set to any other.
    /// </summary>
    public IEnumerable<ModeSwitch> Switches =>
        IsEverySet
            ? Enumerable
                .Range(0, switched.Length)
                .SelectMany(unit => Enumerable.Range(0, Count).Select(set => Move(set, set ^ (1 << unit))))
            : Enumerable
                .Range(1, Count - 1)
                .SelectMany(place => new[] { Move(Count - 1 - place, Count - place), Move(place, place - 1) });

    /// <summary>The units that run through a stage if a set is chosen.</summary>
    public IEnumerable<Generator> Running(int set, Stage stage)
    {
        // A set lists its units in the order of all that are switched.
        int next = 0;
        foreach (Generator unit in switched)
        {
            bool isInSet = next < sets[set].Length && ReferenceEquals(sets[set][next], unit);
            next += isInSet ? 1 : 0;
            if ((isInSet || stage.Mean(unit.MustRun) == 1) && stage.Mean(unit.Available) == 1)
            {
                yield return unit;
            }
        }

        foreach (Generator unit in free.Where(unit => stage.Mean(unit.Available) == 1))
        {
            yield return unit;
        }
    }

    /// <summary>Whether a set keeps the minimum times and ramps that bind the window's first step.</summary>
    public bool IsAllowedNow(int set, MicrogridCase window) =>
        !IsEverySet
        || switched.All(unit => unit.OwedStatus(window) is not { } owed || owed == sets[set].Contains(unit));

    public IEnumerable<KeyValuePair<string, bool>> Statuses(int set) =>
        switched.Select(unit => KeyValuePair.Create(unit.Name, sets[set].Contains(unit)));

    private ModeSwitch Move(int from, int to) =>
        new(
            from,
            to,
            sets[to].ExceptBy(sets[from].Select(unit => unit.Name), unit => unit.Name).Sum(unit => unit.StartCost)
                + sets[from].ExceptBy(sets[to].Select(unit => unit.Name), unit => unit.Name).Sum(unit => unit.StopCost)
        );
}
