namespace MicrogridEngine.Reports;

/// <summary>A hue for each kind of device, in shades that tell a few devices of one kind apart.</summary>
internal static class Palette
{
    public const string Ink = "#1c2430";
    public const string Alarm = "#d1242f";
    public const string Grid = "#6e7b8c";
    public const string Loads = "#9aa6b5";
    public const string Vehicles = "#8250df";
    public const string Appliances = "#e377b6";

    public static string[] Generators { get; } = ["#c8642b", "#e8a06a", "#8f4118", "#f3c9a4"];

    public static string[] Renewables { get; } = ["#3fa35b", "#a5d06a", "#1f7044", "#d3e58f"];

    public static string[] Storage { get; } = ["#2f7ed0", "#7db7ee", "#1b4f8f", "#b5d8f7"];

    /// <summary>For lines that cross, which shades would not tell apart.</summary>
    public static string[] Distinct { get; } = ["#2f7ed0", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8250df", "#6e7b8c"];
}
