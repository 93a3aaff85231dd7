using System.Collections.Immutable;

namespace MicrogridEngine.Optimisation;

/// <summary>
/// What one solve hands the next: its commitments and its duals, by device name and role, in the case's own units.
/// It changes how fast the next solve is, never what that proves.
/// </summary>
internal sealed record WarmStart(ImmutableArray<KeyedSeries> Commitments, ImmutableArray<KeyedSeries> Duals)
{
    /// <summary>Records a solution for a horizon that begins <paramref name="shift"/> steps later.</summary>
    public static WarmStart From(Formulation model, double[] values, double[]? duals, int shift)
    {
        Dictionary<(int, string), double?[]> commitments = [], rowDuals = [];
        Domain[] domains = Optimisation.Commitments.InUse(model, values);
        for (int index = 0; index < domains.Length; index++)
        {
            if (domains[index] != Domain.Either)
            {
                Record(commitments, model.Variables[index].Key, values[index]);
            }
        }

        for (int index = 0; index < duals?.Length; index++)
        {
            ref readonly Row row = ref model.Rows[index];
            if (duals[index] != 0)
            {
                Record(rowDuals, row.Key, duals[index] * model.MoneyUnit / row.Unit);
            }
        }

        return new(Named(commitments), Named(rowDuals));

        void Record(Dictionary<(int, string), double?[]> series, Key key, double value)
        {
            if (!series.TryGetValue((key.Owner, key.Role), out double?[]? steps))
            {
                series[(key.Owner, key.Role)] = steps = new double?[model.Steps + 1];
            }

            steps[key.Step] = value;
        }

        ImmutableArray<KeyedSeries> Named(Dictionary<(int Owner, string Role), double?[]> series) =>
            [.. series.Select(entry => new KeyedSeries(model.Owners[entry.Key.Owner], entry.Key.Role, [.. entry.Value.AsSpan(shift..model.Steps)]))];
    }

    /// <summary>By variable, the value that each binary had. Those with none get <see cref="Domain.Either"/>.</summary>
    public Domain[] CommitmentsFor(Formulation model)
    {
        Func<Key, double?> find = Index(Commitments, model, holdLast: false);
        return Array.ConvertAll(model.Variables, variable => (variable.IsBinary ? find(variable.Key) : null) switch
        {
            null => Domain.Either,
            > 0.5 => Domain.On,
            _ => Domain.Off,
        });
    }

    /// <summary>By row, its dual in the formulation's units. The last step's is repeated.</summary>
    public double[] DualsFor(Formulation model)
    {
        Func<Key, double?> find = Index(Duals, model, holdLast: true);
        return Array.ConvertAll(model.Rows, row => (find(row.Key) ?? 0) * row.Unit / model.MoneyUnit);
    }

    private static Func<Key, double?> Index(ImmutableArray<KeyedSeries> series, Formulation model, bool holdLast)
    {
        Dictionary<(string, string), ImmutableArray<double?>> byName = [];
        foreach (KeyedSeries entry in series)
        {
            byName[(entry.Owner, entry.Role)] = entry.Values;
        }

        return key => !byName.TryGetValue((model.Owners[key.Owner], key.Role), out ImmutableArray<double?> values) || values.IsEmpty ? null
            : key.Step < values.Length ? values[key.Step]
            : holdLast ? values[^1] : null;
    }
}

/// <summary>A device's values for one role, by step. A step with no value has null.</summary>
internal sealed record KeyedSeries(string Owner, string Role, ImmutableArray<double?> Values);
