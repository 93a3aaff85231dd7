using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Prices cars as the stores that they are while they stay, with what is due as a soft target. Until a car is anchored
/// it may draw less than its minimum in any step. That can only lower the bound, which so stays a true one.
/// </summary>
internal sealed class CarBatteryPricer(FleetTerms terms) : StoragePricer(terms)
{
    private readonly EnergyLimits[] limits = new EnergyLimits[terms.Steps];

    public override void Add(Device device)
    {
        var car = (Vehicle)device;
        Storage battery = car.Battery;
        (double arrives, double departs, double dueKwh) = VehicleModel.StayOf(
            car,
            Terms.Window.StepMinutes,
            Terms.Steps
        );
        (int first, int end) =
            arrives < Math.Min(departs, Terms.Steps)
                ? ((int)arrives, (int)Math.Ceiling(Math.Min(departs, Terms.Steps)))
                : (0, 0);
        (double floor, double ceiling) = (battery.EMinKwh[0], battery.EMaxKwh[0]);
        Span<EnergyLimits> own = limits.AsSpan(first..end);
        own.Fill(new(floor, floor, floor, ceiling, ceiling));
        if (!own.IsEmpty)
        {
            own[^1] = own[^1] with { Target = battery.EInitialKwh + dueKwh };
        }

        Add(
            new(battery, Terms)
            {
                LeastRise = new StorePhysics(battery, Terms.Hours).StoredPerKw * car.PMinKw,
                TargetPenalty = Terms.Weigh(car.PenaltyUnder(Terms.Window.Penalties)),
                Arrives = arrives,
                Departs = departs,
                First = first,
                End = end,
            },
            own
        );
    }
}
