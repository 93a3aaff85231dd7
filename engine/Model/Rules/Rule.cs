using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>The time over which a <see cref="Rule"/> sums its terms.</summary>
public enum RulePeriod
{
    /// <summary>Each step by itself.</summary>
    Step,

    /// <summary>Each local day.</summary>
    Day,

    /// <summary>Each local month.</summary>
    Month,

    /// <summary>The horizon of one solve.</summary>
    Horizon,
}

/// <summary>A limit on a weighted sum of devices' quantities.</summary>
public sealed record Rule
{
    /// <summary>A name that no other rule has.</summary>
    public required string Name { get; init; }

    /// <summary>The weight of each quantity, by names such as <c>diesel.litres</c> or <c>grid.import_kwh</c>.</summary>
    public required IReadOnlyDictionary<string, StepValue> Terms { get; init; }

    /// <summary>The least that the sum may be.</summary>
    public StepValue? Min { get; init; }

    /// <summary>The most that the sum may be.</summary>
    public StepValue? Max { get; init; }

    /// <summary>The time over which the terms are summed.</summary>
    public RulePeriod Per { get; init; }

    /// <summary>The price of each unit by which the sum misses a limit. With none, the rule is hard.</summary>
    public double? Penalty { get; init; }

    /// <summary>What the sum already comes to in the day or the month of step 0.</summary>
    public double SoFar { get; init; }

    /// <summary>What is asked of a day or a month that goes on past the window.</summary>
    internal OpenPeriod WhileOpen { get; init; }

    /// <summary>Whether a controller has added it to steer a plan. Results leave such a rule out.</summary>
    internal bool Steers { get; init; }

    /// <summary>For a rule that steers, a price on each unit of the sum.</summary>
    internal double Price { get; init; }

    /// <summary>For a rule by step, the first step in which it applies.</summary>
    internal int FirstStep { get; init; }

    /// <summary>Whether it is over days or months, and so outlasts a control step.</summary>
    internal bool IsBudget => Per is RulePeriod.Day or RulePeriod.Month;

    /// <summary>The terms of a rule that has been validated.</summary>
    internal IEnumerable<(string Device, Metric Metric, StepValue Weight)> Parts =>
        Terms.Select(term =>
            (
                term.Key[..term.Key.LastIndexOf('.')],
                Metric.Named(term.Key[(term.Key.LastIndexOf('.') + 1)..])!,
                term.Value
            )
        );

    internal static FieldTable<Rule> Fields { get; } =
        new FieldTable<Rule>(new() { Name = "", Terms = ImmutableDictionary<string, StepValue>.Empty })
            .Required(
                "name",
                FieldType.Name,
                r => r.Name,
                (r, v) => r with { Name = v },
                "A name that no other rule has."
            )
            .Required(
                "terms",
                new MapType<StepValue>(Value),
                r => r.Terms,
                (r, v) => r with { Terms = v },
                "The weight of each quantity, by names such as 'diesel.litres' or 'grid.import_kwh'."
            )
            .Optional("min", Value.OrNone(), r => r.Min, (r, v) => r with { Min = v }, "The least that the sum may be.")
            .Optional("max", Value.OrNone(), r => r.Max, (r, v) => r with { Max = v }, "The most that the sum may be.")
            .Optional(
                "per",
                new ChoiceType<RulePeriod>(
                    ("step", RulePeriod.Step),
                    ("day", RulePeriod.Day),
                    ("month", RulePeriod.Month),
                    ("horizon", RulePeriod.Horizon)
                ),
                r => r.Per,
                (r, v) => r with { Per = v },
                "The time over which the terms are summed. Days and months are local."
            )
            .Optional(
                "penalty",
                NotNegative.OrNone(),
                r => r.Penalty,
                (r, v) => r with { Penalty = v },
                "The price of each unit by which the sum misses a limit. Without it, the rule is hard."
            )
            .Optional(
                "so_far",
                Number,
                r => r.SoFar,
                (r, v) => r with { SoFar = v },
                "What the sum already comes to in the day or the month of step 0."
            )
            .Rules(rule => rule.Validate());

    /// <inheritdoc cref="Device.MapValues"/>
    internal Rule MapValues(ValueMap map)
    {
        return this with
        {
            Terms = Terms.ToDictionary(term => term.Key, term => Map($"terms.{term.Key}", term.Value)),
            Min = Min is { } least ? Map("min", least) : Min,
            Max = Max is { } most ? Map("max", most) : Max,
        };

        StepValue Map(string field, StepValue value) => map(PathOf(field), value);
    }

    /// <inheritdoc cref="Device.ValidateSteps"/>
    internal void ValidateSteps(int steps)
    {
        for (int step = 0; (Min, Max) is ({ } least, { } most) && step < steps; step++)
        {
            RequireOrder(PathOf("min"), least[step], "max", most[step], step);
        }
    }

    private string PathOf(string field) => $"rules[\"{Wording.Excerpt(Name)}\"].{field}";

    private void Validate()
    {
        if (Terms.Count == 0)
        {
            throw new FieldException("terms", "must have at least one term, such as {\"diesel.on\": 1}");
        }

        if (Min is null && Max is null)
        {
            throw new FieldException("needs a min or a max");
        }

        if ((Min, Max) is ({ IsConstant: true } least, { IsConstant: true } most))
        {
            RequireOrder("min", least[0], "max", most[0]);
        }

        if (SoFar != 0 && !IsBudget)
        {
            throw new FieldException("so_far", "is only for a rule per day or per month");
        }
    }
}

/// <summary>What a rule asks of a day or a month that goes on past the window.</summary>
internal enum OpenPeriod
{
    /// <summary>A limit that is not yet passed holds in full. What is still owed falls due in proportion.</summary>
    AsGiven,

    /// <summary>Only a limit holds that later steps could not bring the sum back within.</summary>
    Irreversible,

    /// <summary>Each limit holds in proportion to the window's share of the time that is left.</summary>
    InProportion,

    /// <summary>Nothing holds.</summary>
    Free,
}
