namespace MicrogridEngine.Model;

/// <summary>
/// An immutable map of a few entries, in the order in which their keys were first set. Unlike a dictionary it is equal
/// to another with the same entries, so a record that holds one keeps its value equality, and a fleet can afford one
/// per device.
/// </summary>
internal readonly record struct SmallMap<TKey, TValue>(KeyValuePair<TKey, TValue>[]? Pairs)
    where TKey : class
{
    public KeyValuePair<TKey, TValue>[] Entries => Pairs ?? [];

    public TValue this[TKey key, TValue absent] => IndexOf(key) is >= 0 and int index ? Pairs![index].Value : absent;

    public SmallMap<TKey, TValue> With(TKey key, TValue value) =>
        IndexOf(key) is >= 0 and int index
            ? new([.. Entries.AsSpan(..index), new(key, value), .. Entries.AsSpan(index + 1)])
            : new([.. Entries, new(key, value)]);

    public SmallMap<TKey, TValue> With(IEnumerable<KeyValuePair<TKey, TValue>>? more) =>
        (more ?? []).Aggregate(this, (map, entry) => map.With(entry.Key, entry.Value));

    public SmallMap<TKey, TValue> Without(TKey key) =>
        IndexOf(key) is >= 0 and int index ? new([.. Entries.AsSpan(..index), .. Entries.AsSpan(index + 1)]) : this;

    public Dictionary<TKey, TValue>? ToDictionaryOrNull() => Entries.Length == 0 ? null : new(Entries);

    public bool Equals(SmallMap<TKey, TValue> other) =>
        Entries.Length == other.Entries.Length && Entries.All(other.Entries.Contains);

    public override int GetHashCode() => Entries.Length;

    private int IndexOf(TKey key)
    {
        for (int index = 0; index < Pairs?.Length; index++)
        {
            if (ReferenceEquals(Pairs[index].Key, key) || Pairs[index].Key.Equals(key))
            {
                return index;
            }
        }

        return -1;
    }
}
