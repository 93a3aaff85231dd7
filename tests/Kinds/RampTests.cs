namespace MicrogridEngine.Tests.Kinds;

public sealed class RampTests
{
    /// <summary>
    /// The load rises from nothing and falls again as fast as the ramp allows, so the one schedule lies on every row
    /// that limits the power near a start or a stop.
    /// </summary>
    [Test]
    public void The_steepest_run_is_allowed([Range(1, 7)] int hours, [Values(0, 1)] int spareHours)
    {
        double[] kw = [0, .. Enumerable.Range(0, hours).Select(hour => 30.0 * Math.Min(hour + 1, hours - hour)), 0];
        MicrogridCase site = new()
        {
            StepMinutes = 60,
            HorizonSteps = kw.Length,
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMinKw = 10,
                    PMaxKw = 130,
                    CostPerKwh = 1,
                    RampKwPerMinute = 0.5,
                    MinUpMinutes = 60 * (hours - spareHours),
                },
            ],
            Loads = [new() { Name = "town", PKw = kw }],
        };
        ByHand.Costs(site, kw.Sum());
    }
}
