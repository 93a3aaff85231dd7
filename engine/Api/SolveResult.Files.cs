using MicrogridEngine.Common;
using MicrogridEngine.Files;

namespace MicrogridEngine;

public sealed partial record SolveResult
{
    /// <summary>
    /// Writes the result, whole or not at all. A path that ends in <c>.csv</c> or <c>.parquet</c> gets the schedule as
    /// a table with a row for each device and step; any other gets JSON.
    /// </summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => ResultFile.Save(this, path);

    /// <summary>The result as JSON.</summary>
    public string ToJson() => JsonOutput.ToText(writer => this.Write(writer));
}
