using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Studies;

namespace MicrogridEngine;

/// <summary>
/// What a site's owner wants to know: the bill before and after, what earns the saving, what to build, and how long the
/// site lasts in an outage. The costs are a real controller's, unless none was run.
/// </summary>
public sealed class Assessment
{
    internal Assessment() { }

    /// <summary>
    /// The bill without the devices that are assessed, or null if there is no such site or no market.
    /// </summary>
    public Bill? BillBefore => Before?.Bill;

    /// <summary>The bill with them, or null if there is no market.</summary>
    public Bill? BillAfter => After.Bill;

    /// <summary>The fall in the period's whole cost of operation, or null with nothing to compare.</summary>
    public double? Saving => Before?.Total - After.Total;

    /// <summary>The saving if both sites are run with perfect foresight.</summary>
    public double? HindsightSaving { get; internal init; }

    /// <summary>
    /// Each device's share of <see cref="HindsightSaving"/>: what it adds, averaged over the orders in which the
    /// devices could be added. Many devices are taken by kind.
    /// </summary>
    public IReadOnlyDictionary<string, double> SavingByDevice =>
        Additions.Where(part => part.Saving is not null).ToDictionary(part => part.Name, part => part.Saving!.Value);

    /// <summary>For a case with sizes to choose, what to build and what that earns.</summary>
    public SizingResult? Sizing { get; internal init; }

    /// <summary>For a site with a grid and a store or a generator, how long it lasts without the grid.</summary>
    public OutageResult? Outages { get; internal init; }

    /// <summary>What the user should know about the case or the study.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    internal string Name { get; init; } = "";

    internal string Currency { get; init; } = "";

    /// <summary>The controller that was run, or null for hindsight.</summary>
    internal string? Controller { get; init; }

    internal Account? Before { get; init; }

    internal Account After { get; init; } = null!;

    /// <summary>The site's schedule with hindsight.</summary>
    internal SolveResult Hindsight { get; init; } = null!;

    internal Addition[] Additions { get; init; } = [];

    internal double Seconds { get; init; }

    /// <summary>
    /// Chooses any sizes that are open, runs the site with and without its devices, and studies outages.
    /// </summary>
    /// <param name="site">The case.</param>
    /// <param name="options">The period, and what to compare.</param>
    /// <param name="onProgress">Is given the percentage of the work that is done. Any thread may call it.</param>
    /// <param name="cancellation">Ends the study. What had finished is still returned.</param>
    /// <exception cref="InputException">
    /// The case or an option is not valid, or the site has no schedule that could be found in time.
    /// </exception>
    public static Assessment Run(
        MicrogridCase site,
        AssessmentOptions? options = null,
        Action<int>? onProgress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(site);
        return new Assessor(site, options ?? new(), onProgress ?? (_ => { }), cancellation).Run();
    }

    /// <summary>Writes the assessment as JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => JsonOutput.Save(path, json => AssessmentFile.Write(this, json));

    /// <summary>The assessment as JSON.</summary>
    public string ToJson() => JsonOutput.ToText(json => AssessmentFile.Write(this, json));
}
