using System.Collections.Immutable;
using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine;

/// <summary>How long a site lasts in an outage that begins in each step of a period.</summary>
public sealed class OutageResult
{
    internal const int Format = 1;

    internal OutageResult() { }

    /// <summary>When the first outage begins, if the case has a start.</summary>
    public Timestamp? Start { get; internal init; }

    /// <summary>The length of a step, which is also the time between the outages' starts.</summary>
    public double StepMinutes { get; internal init; }

    /// <summary>The longest outage that was tried.</summary>
    public double Hours { get; internal init; }

    /// <summary>By start, the hours for which all critical load can be served, up to <see cref="Hours"/>.</summary>
    public ImmutableArray<double> HoursSurvived { get; internal init; }

    /// <summary>By start, a proved limit on those hours. It is higher only where the study ran out of time.</summary>
    public ImmutableArray<double> HoursAtMost { get; internal init; }

    /// <summary>Whether it is proved that no dispatch lasts longer than <see cref="HoursSurvived"/>.</summary>
    public bool IsExact => HoursSurvived.SequenceEqual(HoursAtMost);

    /// <summary>The wall time of the study.</summary>
    public double Seconds { get; internal init; }

    /// <summary>What the user should know about the case or the study.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    internal string Name { get; init; } = "";

    internal bool FromFull { get; init; }

    internal Outage Outage { get; init; } = new();

    /// <summary>The energy with which each store begins the outage of a start.</summary>
    internal Func<int, double[]> StoredKwh { get; init; } = _ => [];

    /// <summary>The solves that the bounds left to do.</summary>
    internal int Solves { get; init; }

    /// <summary>The lengths of outage that a summary lists.</summary>
    internal IEnumerable<double> Milestones =>
        ((double[])[1, 2, 4, 8, 12, 24, 48, 72, 168, 336]).Where(hours => hours < Hours).Append(Hours);

    /// <summary>The share of the outages in which the site lasts at least some hours.</summary>
    public double ShareSurviving(double hours) =>
        (double)HoursSurvived.Count(survived => survived >= hours * (1 - 1e-9)) / HoursSurvived.Length;

    /// <summary>Writes the result as JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => JsonOutput.Save(path, Write);

    /// <summary>The result as JSON.</summary>
    public string ToJson() => JsonOutput.ToText(Write);

    /// <summary>That share to three places. Rounding down keeps 100% for a site that survives every outage.</summary>
    internal double ShareShown(double hours) => Math.Floor((1000 * ShareSurviving(hours)) + 1e-9) / 1000;

    /// <summary>The hours that the site lasts in at least a share of the outages.</summary>
    internal double HoursReachedBy(double share) =>
        HoursSurvived
            .OrderDescending()
            .ElementAt(Math.Max(1, (int)Math.Ceiling((share * HoursSurvived.Length) - 1e-9)) - 1);

    internal void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("format", Format);
        json.WriteString("name", Name);
        json.WriteString("status", IsExact ? "exact" : "bounded");
        json.WriteString("start", Start?.ToString());
        json.WriteNumber("step_minutes", StepMinutes);
        json.WriteNumber("hours", Hours);
        json.WriteBoolean("from_full", FromFull);
        json.WriteNumber("critical_share", Outage.CriticalShare);
        json.WriteNumberOrNull("fuel_litres", Outage.FuelLitres);
        json.WriteNumber("shortest_hours", HoursSurvived.Min());
        json.WriteNumber("median_hours", HoursReachedBy(0.5));
        json.WriteNumber("mean_hours", HoursSurvived.Average());
        json.WriteNumber("solves", Solves);
        json.WriteNumber("seconds", Seconds);
        json.WriteStartArray("warnings");
        foreach (string warning in Warnings)
        {
            json.WriteStringValue(warning);
        }

        json.WriteEndArray();
        json.WriteNumbers("hours_survived", HoursSurvived.AsSpan());
        if (!IsExact)
        {
            json.WriteNumbers("hours_at_most", HoursAtMost.AsSpan());
        }

        json.WriteEndObject();
    }
}
