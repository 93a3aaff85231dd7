using System.Text.RegularExpressions;

namespace MicrogridEngine.Series;

/// <summary>How a column's numbers become those of a field.</summary>
/// <param name="Kind">What the numbers are.</param>
/// <param name="Scale">What they are multiplied by.</param>
internal readonly partial record struct Conversion(SeriesKind Kind, double Scale)
{
    public static Conversion None => new(SeriesKind.Mean, 1);

    /// <summary>What a column's unit asks for in a field, whose own unit is the end of its name.</summary>
    public static Conversion ByUnit(ColumnCells cells, string field) =>
        new(
            cells.Unit is { } unit && IsPower(field) ? KindAsPower(cells, unit) : SeriesKind.Mean,
            ScaleOf(cells.Unit, field)
        );

    /// <summary>What a number in some unit is multiplied by, to be in a field's own unit.</summary>
    public static double ScaleOf(EnergyUnit? stated, string field) =>
        stated switch
        {
            { IsEnergy: true } when Ends(field, "kg_per_kwh") => Kilograms(stated.Context) / stated.Size ?? 1,
            { IsEnergy: true } when Ends(field, "price") || Ends(field, "per_kwh") => 1 / stated.Size,
            { IsEnergy: true } when Ends(field, "_kwh") => stated.Size,
            not null when IsPower(field) => stated.Size,
            _ => 1,
        };

    /// <summary>The kind of field that a column's heading suits, for showing it without a case.</summary>
    public static string LikelyField(EnergyUnit unit) =>
        !unit.IsEnergy ? "p_kw"
        : Kilograms(unit.Context) is not null ? "co2_kg_per_kwh"
        : Money().IsMatch(unit.Context) ? "import_price"
        : "p_kw";

    private static SeriesKind KindAsPower(ColumnCells cells, EnergyUnit unit) =>
        !unit.IsEnergy ? SeriesKind.Mean
        : MeterReadings.AreLikely(cells) ? SeriesKind.Total
        : SeriesKind.Energy;

    private static bool IsPower(string field) => Ends(field, "_kw") || Ends(field, "_kvar");

    private static bool Ends(string field, string ending) => field.EndsWith(ending, StringComparison.Ordinal);

    private static double? Kilograms(string text) =>
        Mass().Match(text).Value.ToUpperInvariant() switch
        {
            "G" => 0.001,
            "KG" => 1,
            "T" => 1000,
            "LB" or "LBS" => 0.45359237,
            _ => null,
        };

    [GeneratedRegex(
        @"(?<!\p{L})(?:g|kg|t|lbs?)(?=[\s_]*(?:co[2₂]|/|per))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Mass();

    [GeneratedRegex(
        @"\p{Sc}|price|preis|prijs|prix|precio|prezzo|(?<!\p{L})(?:eur|usd|gbp|per)(?!\p{L})|/\s*[km]wh",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Money();
}
