namespace MicrogridEngine.Reports;

/// <summary>Tells a picture's kind from its name, so that a command can refuse a bad one before it solves.</summary>
internal static class PlotName
{
    /// <exception cref="InputException">The path ends in neither .png nor .svg.</exception>
    public static bool IsPng(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".PNG" => true,
            ".SVG" => false,
            _ => throw new InputException($"{Wording.Quoted(path)}: a plot's name must end in .png or .svg."),
        };
}
