namespace MicrogridEngine;

public sealed partial record Tariff
{
    /// <summary>Reads a rate from a JSON file of OpenEI's Utility Rate Database.</summary>
    /// <param name="path">An answer of its API, one rate, or the bulk download.</param>
    /// <param name="label">The label or the name of the rate, where the file has several.</param>
    /// <param name="export">How export is credited. By default, as the rate says.</param>
    /// <param name="ignore">Fields of the rate to leave out of the bill.</param>
    /// <exception cref="InputException">
    /// The file cannot be read, has no such rate, or has a field that is faulty or cannot be billed.
    /// </exception>
    public static Tariff FromUrdb(
        string path,
        string? label = null,
        ExportRule? export = null,
        IEnumerable<string>? ignore = null
    ) => Files.UrdbFile.Load(path, label, ignore ?? [], export, site: null).Tariff;
}
