using System.Collections.Immutable;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;

namespace MicrogridEngine;

/// <summary>A floor on the kW that a demand charge bills: a share of the highest peak of earlier months.</summary>
public sealed record Ratchet
{
    internal const int MostMonths = 120;

    /// <summary>The share, from 0 to 1.</summary>
    public required double Share { get; init; }

    /// <summary>How many months it looks back.</summary>
    public int LookbackMonths { get; init; } = 11;

    /// <summary>The months, from 1 to 12, whose peaks count. By default, all.</summary>
    public ImmutableArray<int>? Months { get; init; }

    /// <summary>
    /// Whether a period of twelve months or more is taken to repeat, so that its own peaks stand for those before it.
    /// </summary>
    public bool Wraps { get; init; }

    internal static FieldTable<Ratchet> Fields { get; } =
        new FieldTable<Ratchet>(new() { Share = 0 })
            .Required(
                "share",
                new NumberType(0, 1),
                r => r.Share,
                (r, v) => r with { Share = v },
                "The share of the highest earlier peak that is billed in any case."
            )
            .Optional(
                "lookback_months",
                new CountType(1, MostMonths),
                r => r.LookbackMonths,
                (r, v) => r with { LookbackMonths = v },
                "How many months it looks back."
            )
            .Optional(
                "months",
                new CountType(1, 12).List().OrNone(),
                r => r.Months,
                (r, v) => r with { Months = v },
                "The months, from 1 to 12, whose peaks count. By default, all."
            )
            .Optional(
                "wraps",
                FieldType.Flag,
                r => r.Wraps,
                (r, v) => r with { Wraps = v },
                "Whether a period of twelve months or more stands for the year before it too."
            );

    /// <summary>
    /// The months whose peaks count towards one, each as its distance from the first that is billed. Those before that
    /// are negative, unless the period wraps round.
    /// </summary>
    internal IEnumerable<int> Sources(int index, int firstMonth, int monthsBilled, bool knowsPast) =>
        Enumerable
            .Range(index - LookbackMonths, LookbackMonths)
            .Where(source => BillingMonth.IsAmong(firstMonth + source, Months))
            .Select(source =>
                source < 0 && Wraps && monthsBilled >= 12 && !knowsPast ? ((source % 12) + 12) % 12 : source
            );
}
