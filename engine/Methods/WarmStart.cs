using System.Collections.Immutable;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// What one solve hands the next: its commitments and its duals, by device name and role, in the case's own units.
/// It changes how fast the next solve is, never what that proves.
/// </summary>
internal sealed record WarmStart(ImmutableArray<KeyedSeries> Commitments, ImmutableArray<KeyedSeries> Duals)
{
    /// <summary>Records a solution for a horizon that begins <paramref name="shift"/> steps later.</summary>
    public static WarmStart From(Formulation model, double[] values, Proof? proof, int shift)
    {
        Dictionary<(int, string), double?[]> commitments = [],
            rowDuals = [];
        Domain[] domains = MicrogridEngine.Modelling.Commitments.InUse(model, values);
        for (int index = 0; index < domains.Length; index++)
        {
            if (domains[index] != Domain.Either)
            {
                Record(commitments, model.Variables[index].Key, values[index]);
            }
        }

        foreach ((Key key, double dual) in proof?.NetworkDuals ?? [])
        {
            Record(rowDuals, key, dual);
        }

        double[]? duals = proof?.Duals;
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
            [
                .. series.Select(entry => new KeyedSeries(
                    OwnerName(model, entry.Key.Owner),
                    entry.Key.Role,
                    [.. entry.Value.AsSpan(shift..model.Steps)]
                )),
            ];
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

    /// <summary>By row, its dual in the formulation's units.</summary>
    public double[] DualsFor(Formulation model)
    {
        Func<Key, double?> find = DualFinder(model);
        return Array.ConvertAll(model.Rows, row => (find(row.Key) ?? 0) * row.Unit / model.MoneyUnit);
    }

    /// <summary>Finds a dual by its key, in the case's own units. The last step's is repeated.</summary>
    public Func<Key, double?> DualFinder(Formulation model) => Index(Duals, model, holdLast: true);

    private static string OwnerName(Formulation model, int owner) =>
        owner < 0 ? Grid.ReservedName : model.Owners[owner];

    private static Func<Key, double?> Index(ImmutableArray<KeyedSeries> series, Formulation model, bool holdLast)
    {
        Dictionary<(string, string), ImmutableArray<double?>> byName = [];
        foreach (KeyedSeries entry in series)
        {
            byName[(entry.Owner, entry.Role)] = entry.Values;
        }

        return key =>
            !byName.TryGetValue((OwnerName(model, key.Owner), key.Role), out ImmutableArray<double?> values)
            || values.IsEmpty
                ? null
            : key.Step < values.Length ? values[key.Step]
            : holdLast ? values[^1]
            : null;
    }
}

/// <summary>A device's values for one role, by step. A step with no value has null.</summary>
internal sealed record KeyedSeries(string Owner, string Role, ImmutableArray<double?> Values);
