using static System.FormattableString;
using static MicrogridEngine.Reports.Amounts;
using static MicrogridEngine.Reports.Html;

namespace MicrogridEngine.Reports;

/// <summary>Which device earns the saving, and how much of hindsight's saving does real control get?</summary>
internal static class EarningsAnswer
{
    public static Answer Of(Ledger ledger, Amounts amounts)
    {
        (double saving, double hindsight) = (ledger.Fall("total"), ledger.Study["hindsight_saving"].Number);
        string controller = Text(ledger.Study["controller"].Text),
            share = Percent(saving / hindsight, 1);
        bool isReal = controller.Length > 0;
        string control = isReal
            ? $"The saving is that of a real controller ({controller}), run step by step through the period without "
                + $"knowing what was to come. With perfect hindsight it would be {amounts.Money(hindsight)}"
                + (hindsight > 0 ? $", so the controller gets <b>{share} of hindsight's saving</b>." : ".")
            : "The saving assumes <b>perfect hindsight</b>. A real controller, which must forecast, may save less.";
        return new(
            isReal ? "" : "That assumes perfect hindsight.",
            isReal && hindsight > 0 ? [new("Real control gets", share, "of hindsight's saving")] : [],
            Section("What earns the saving", Paragraph(control), Shares(ledger, amounts, isReal))
        );
    }

    private static string Shares(Ledger ledger, Amounts amounts, bool isReal)
    {
        (double saving, double hindsight) = (ledger.Fall("total"), ledger.Study["hindsight_saving"].Number);
        (string Label, double Money)[] rows =
        [
            .. ledger
                .Study["devices"]
                .Entries.Select(device => (Label: Text(device["name"].Text), Money: device["saving"].Number))
                .OrderByDescending(device => device.Money),
            .. isReal
                ? [(saving < hindsight ? "Lost in real control" : "Gained in real control", saving - hindsight)]
                : ((string, double)[])[],
        ];
        double largest = rows.Select(row => Math.Abs(row.Money)).Append(1e-9).Max();
        return !rows.All(row => double.IsFinite(row.Money))
            ? ""
            : Table(
                ["", "", "Saving", isReal ? "Of hindsight's" : "Share"],
                rows.Select(row => (string[])[row.Label, Bar(row.Money), amounts.Money(row.Money), Share(row.Money)]),
                ["Total", "", amounts.Money(saving), Share(saving)]
            )
                + Note(
                    "Devices help or hinder each other, so what one adds depends on which came first. Each is "
                        + "credited with what it adds to hindsight's saving, averaged over every order in which they "
                        + "could be added (its Shapley value)."
                );

        string Share(double money) => Percent(hindsight > 0 ? money / hindsight : double.NaN);

        string Bar(double money) =>
            Invariant($"<svg class=\"share\"><rect height=\"12\" width=\"{100 * Math.Abs(money) / largest:F1}%\" ")
            + $"fill=\"{(money < 0 ? Palette.Generators[1] : Palette.Renewables[0])}\"/></svg>";
    }
}
