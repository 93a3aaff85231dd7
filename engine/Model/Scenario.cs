using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;

namespace MicrogridEngine;

/// <summary>One way in which the horizon may turn out. The generators have the same statuses in all.</summary>
public sealed record Scenario
{
    /// <summary>A name that no other scenario has.</summary>
    public required string Name { get; init; }

    /// <summary>Its probability. Those that give none share equally what the others leave.</summary>
    public double? Probability { get; init; }

    /// <summary>The values that replace the case's own, by names such as <c>pv.p_kw</c>.</summary>
    public IReadOnlyDictionary<string, StepValue> Values { get; init; } = ImmutableDictionary<string, StepValue>.Empty;

    internal static FieldTable<Scenario> Fields { get; } =
        new FieldTable<Scenario>(new() { Name = "" })
            .Required(
                "name",
                FieldType.Name,
                s => s.Name,
                (s, v) => s with { Name = v },
                "A name that no other scenario has."
            )
            .Optional(
                "probability",
                new NumberType(0, 1) { LeastIsExcluded = true }.OrNone(),
                s => s.Probability,
                (s, v) => s with { Probability = v },
                "Its probability. Those that give none share equally what the others leave."
            )
            .Optional(
                "values",
                new MapType<StepValue>(CaseFieldType.Value),
                s => s.Values,
                (s, v) => s with { Values = v },
                "The values that replace the case's own, by names such as 'pv.p_kw' or 'grid.import_price'."
            );

    /// <summary>Where its faults lie in a case.</summary>
    internal string Path => $"scenarios[\"{Wording.Excerpt(Name)}\"]";

    /// <inheritdoc cref="Device.MapValues"/>
    internal Scenario MapValues(ValueMap map) =>
        this with
        {
            Values = Values.ToDictionary(value => value.Key, value => map($"{Path}.values.{value.Key}", value.Value)),
        };
}

/// <summary>A horizon as it is in one scenario.</summary>
internal sealed record ScenarioWindow(string Name, double Probability, MicrogridCase Window);
