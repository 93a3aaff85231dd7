using MicrogridEngine.Studies;

namespace MicrogridEngine;

/// <summary>Chooses what to build.</summary>
public static class Sizing
{
    /// <summary>
    /// Chooses the size of each device that has a <see cref="SizeChoice"/>, for the least yearly cost, and appraises
    /// that design with hindsight and in closed loop.
    /// </summary>
    /// <param name="site">The case.</param>
    /// <param name="options">The period, and how much to do.</param>
    /// <param name="onProgress">Called with the percentage of the work that is done.</param>
    /// <param name="cancellation">Ends the study. What had finished is still returned.</param>
    /// <exception cref="InputException">
    /// The case or an option is not valid, the period cannot fit in memory, or building ever more always pays.
    /// </exception>
    public static SizingResult Run(
        MicrogridCase site,
        SizingOptions? options = null,
        Action<int>? onProgress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(site);
        (options ??= new()).Validate();
        return new SizingStudy(site, options, onProgress ?? (_ => { }), cancellation).Run();
    }
}
