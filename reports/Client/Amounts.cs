using System.Globalization;

namespace MicrogridEngine.Reports;

/// <summary>
/// Writes amounts for a reader who wants no more digits than matter. A dash stands for one that is not known.
/// </summary>
/// <param name="currency">The sign or the code of the money, if any.</param>
/// <param name="typical">The largest amount of money on the page, which decides whether cents are shown.</param>
internal sealed class Amounts(string currency, double typical)
{
    private const string Unknown = "–";

    private readonly string sign =
        Html.Text(Wording.Excerpt(currency, 8)) + (currency.Length > 1 && char.IsLetter(currency[^1]) ? "&nbsp;" : "");

    public static string Number(double value, int decimals) =>
        double.IsFinite(value)
            ? (Math.Round(value, decimals) + 0.0)
                .ToString($"N{decimals}", CultureInfo.InvariantCulture)
                .Replace('-', '−')
            : Unknown;

    /// <summary>A power, an energy or a time, with a decimal only while it is small.</summary>
    public static string Size(double value) =>
        Number(value, Math.Abs(value) < 100 && Math.Abs(value - Math.Round(value)) >= 0.05 ? 1 : 0);

    public static string Percent(double share, int decimals = 0) =>
        double.IsFinite(share) ? $"{Number(100 * share, decimals)}%" : Unknown;

    /// <summary>Money in a table, whose caption or column says what it is.</summary>
    public string Cell(double money) => Number(money, Math.Abs(typical) < 1000 ? 2 : 0);

    public string Money(double money) => Signed(Cell(money));

    public string Price(double perKwh) => Signed(Number(perKwh, Math.Abs(perKwh) < 10 ? 3 : 1));

    /// <summary>A chart's title, with the money that its axis counts.</summary>
    public string Titled(string title) => sign.Length > 0 ? $"{title} <small>{sign}</small>" : title;

    private string Signed(string number) =>
        number == Unknown ? number
        : number[0] == '−' ? $"−{sign}{number[1..]}"
        : sign + number;
}
