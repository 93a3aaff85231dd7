namespace MicrogridEngine.Series;

/// <summary>A row that has no place in time and is left out. It stops only a run that uses the time round it.</summary>
/// <param name="From">When the affected time begins, in ticks after the table's first row.</param>
/// <param name="To">When it ends, likewise.</param>
/// <param name="Message">What is wrong, and where.</param>
/// <param name="IsSkipped">Whether its time is one that the clocks skip, which a value's <c>missing</c> passes
/// over.</param>
internal sealed record MisplacedRow(long From, long To, string Message, bool IsSkipped);
