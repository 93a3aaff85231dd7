using System.Globalization;
using CsCheck;

namespace MicrogridEngine.Tests;

internal sealed class CellTextTests
{
    [TestCase("-1.5", -1.5)]
    [TestCase("1,5", 1.5)]
    [TestCase("1.234.567", 1234567)]
    [TestCase("4.134,25", 4134.25)]
    [TestCase("4,134.25", 4134.25)]
    [TestCase("1 234,5", 1234.5)]
    [TestCase("1'234.5", 1234.5)]
    [TestCase("12,34,567.5", 1234567.5)]
    [TestCase("1,5E-3", 0.0015)]
    [TestCase("−2", -2)]
    [TestCase("(2.5)", -2.5)]
    [TestCase("2.5-", -2.5)]
    [TestCase("-$0.25", -0.25)]
    [TestCase("$-0.25", -0.25)]
    [TestCase("-0,25 €", -0.25)]
    public void Numbers_are_read_in_any_spelling(string text, double expected) =>
        Assert.That((NumberText.TryParse(text, out double value, out _), value), Is.EqualTo((true, expected)));

    [Test]
    public void Other_text_is_no_number(
        [Values("", ".", "-", "1.2.3", "1,23,4", "1e999", "inf", "--1", "$", "$$1", "1-2", "12 34")] string text
    ) => Assert.That(NumberText.IsNumber(text), Is.False);

    [Test]
    public void The_fast_path_rounds_as_the_framework_does() =>
        Gen.Select(Gen.Double[-1e9, 1e9], Gen.Int[0, 12])
            .Sample(
                (number, decimals) =>
                {
                    string text = number.ToString($"F{decimals}", CultureInfo.InvariantCulture);
                    return NumberText.TryParse(text, out double value, out _)
                        && value == double.Parse(text, CultureInfo.InvariantCulture);
                },
                iter: 2000
            );

    [Test]
    public void Times_are_read_in_their_usual_spellings(
        [Values(
            "2024-01-31 18:00",
            "2024/1/31 18:00:00",
            "31.01.2024 18:00",
            "31.01.24, 18.00 Uhr",
            "1/31/2024 6:00 PM",
            "31-Jan-24 6 pm",
            "Wednesday, January 31st, 2024 18:00",
            "31 janvier 2024 18h00",
            "20240131:1800",
            "20240131T180000",
            "2024-01-31 18:00 to 2024-01-31 19:00",
            "31.01.2024 18:00 - 19:00",
            "2024-01-31 18:00 CET"
        )]
            string text
    )
    {
        Assert.That(TimeText.TryParse(text, out WrittenTime time));
        Assert.That(
            (Math.Max(time.Ticks(dayFirst: true), time.Ticks(dayFirst: false)), time.Offset),
            Is.EqualTo((new DateTime(2024, 1, 31, 18, 0, 0).Ticks, (TimeSpan?)null))
        );
    }

    [TestCase("2024-01-31T18:00Z", 0)]
    [TestCase("2024-01-31 18:00:00-07:00", -420)]
    [TestCase("31/01/2024 18:00 +0530", 330)]
    [TestCase("Wed Jan 31 2024 18:00:00 GMT+0100 (Central European Standard Time)", 60)]
    public void Offsets_are_kept(string text, int minutes) =>
        Assert.That(
            (TimeText.TryParse(text, out WrittenTime time), time.Offset?.TotalMinutes),
            Is.EqualTo((true, (double?)minutes))
        );

    [Test]
    public void Other_text_is_no_time(
        [Values("2024-02-30", "2024-01-31 25:00", "13/13/2024", "1.5", "2024", "May", "2024-01-31 soon")] string text
    ) => Assert.That(TimeText.TryParse(text, out _), Is.False);
}
