namespace MicrogridEngine.Tests.Forecasting;

internal sealed class DailyPatternTests
{
    private const int Day = 24;

    [Test]
    public void It_repeats_the_week_as_far_ahead_as_it_is_asked()
    {
        DailyPattern pattern = Fit(step => (step % Day) + (IsWeekend(step) ? 0 : 50));

        Assert.That(pattern.UsualAt((14 * Day) + 9), Is.EqualTo(59).Within(1e-9));
        Assert.That(pattern.UsualAt((19 * Day) + 9), Is.EqualTo(9).Within(1e-9));
        Assert.That(pattern.Residuals, Is.All.EqualTo(0).Within(1e-9));
    }

    [Test]
    public void It_finds_no_weekend_in_noise()
    {
        Random random = new(1);
        DailyPattern pattern = Fit(_ => random.NextDouble());

        Assert.That(pattern.UsualAt(5 * Day), Is.EqualTo(pattern.UsualAt(0)));
        Assert.That(Math.Sqrt(pattern.Residuals.Average(kw => kw * kw)), Is.EqualTo(Math.Sqrt(1 / 12.0)).Within(0.02));
    }

    // The present is a Monday's midnight.
    private static bool IsWeekend(int step) => (step + (28 * Day)) / Day % 7 >= 5;

    private static DailyPattern Fit(Func<int, double> kw) =>
        new([.. Enumerable.Range(0, 28 * Day).Select(kw)], Day, IsWeekend);
}
