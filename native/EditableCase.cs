using System.Collections.Immutable;

namespace MicrogridEngine.Native;

/// <summary>A case, and the series that C has set on it since.</summary>
internal sealed class EditableCase(MicrogridCase loaded)
{
    private ImmutableSortedDictionary<string, SeriesSet> columns = ImmutableSortedDictionary.Create<string, SeriesSet>(
        StringComparer.Ordinal
    );

    public MicrogridCase Current =>
        loaded with
        {
            Series = columns.Values.Aggregate(loaded.Series, (all, column) => all.Join(column)),
        };

    public void SetSeries(string name, Timestamp start, double stepMinutes, double[] values)
    {
        SeriesSet column = SeriesSet.FromColumns(
            start,
            stepMinutes,
            new Dictionary<string, double[]> { [name] = values }
        );
        ImmutableInterlocked.Update(ref columns, known => known.SetItem(name, column));
    }
}
