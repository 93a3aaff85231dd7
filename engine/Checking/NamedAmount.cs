namespace MicrogridEngine.Checking;

/// <summary>
/// A harm that one kind's check adds up over its devices, and that results, summaries and reports then give.
/// </summary>
/// <param name="Name">Its key in a result and in a run's summary.</param>
/// <param name="Label">Its heading in a report.</param>
/// <param name="Unit">Its unit, as people write it.</param>
/// <param name="Warning">
/// What a solve's result says if there is any, given the number. With none, it says nothing.
/// </param>
internal sealed record NamedAmount(string Name, string Label, string Unit, Func<string, string>? Warning = null);
