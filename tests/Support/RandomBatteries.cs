using System.Collections.Immutable;

namespace MicrogridEngine.Tests;

/// <summary>Gives a random site's cars batteries, and its stores and cars charge curves.</summary>
internal sealed class RandomBatteries(MicrogridCase site, bool areCurvesConcave = false)
{
    private readonly Random random = new(site.Name.Sum(letter => letter) + site.HorizonSteps);

    public MicrogridCase Add() =>
        site with
        {
            Storage =
            [
                .. site.Storage.Select(store => store with { ChargeCurve = Curve(store.EMaxKwh[0], store.ChargeKw) }),
            ],
            Vehicles = [.. site.Vehicles.Select(WithBattery)],
        };

    /// <summary>Some cars come below their floor, and some want more than fits.</summary>
    private Vehicle WithBattery(Vehicle car)
    {
        double capacity = Between(1, 5) * car.PMaxKw * site.StepHours;
        bool discharges = random.Next(4) > 0;
        return car with
        {
            CapacityKwh = capacity,
            EArrivalKwh = random.Next(4) > 0 ? Between(0, 1) * capacity : null,
            EMinKwh = Maybe(0.4) * capacity,
            DischargeKw = discharges ? Between(0.3, 1.2) * car.PMaxKw : 0,
            EnergyKwh = car.EnergyKwh * (discharges ? Between(-0.3, 1) : 1),
            ChargeEfficiency = 1 - Maybe(0.2),
            DischargeEfficiency = 1 - Maybe(0.2),
            WearPerKwh = Maybe(0.03) * site.Penalties.Interruptible,
            ChargeCurve = Curve(capacity, car.PMaxKw),
        };
    }

    /// <summary>It may be so steep that a fuller battery ends a step with less.</summary>
    private ImmutableArray<ChargePoint> Curve(double kwh, double kw) =>
        random.Next(areCurvesConcave ? 3 : 4) switch
        {
            0 => [],
            1 => [new(Between(0.2, 0.9) * kwh, kw), new(1.2 * kwh, Maybe(0.3) * kw)],
            2 => [new(0, Between(0, 1) * kw), new(Between(0.2, 0.9) * kwh, 1.2 * kw), new(1.2 * kwh, 0)],
            _ => [.. Enumerable.Range(1, 4).Select(point => new ChargePoint(point * kwh / 5, Between(0, 1.2) * kw))],
        };

    private double Maybe(double most) => random.Next(3) > 0 ? Between(0, most) : 0;

    private double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());
}
