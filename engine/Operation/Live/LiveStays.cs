using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;

namespace MicrogridEngine.Operation;

/// <summary>The cars of a live step: the case's, with the stays that measurements have added or changed.</summary>
internal sealed class LiveStays
{
    private const double LeastShortfallKwh = 1e-3;

    private readonly Dictionary<string, Vehicle> planned;
    private readonly Dictionary<string, Vehicle> reported = [];
    private readonly MicrogridCase window;
    private readonly LiveTimeline timeline;
    private readonly LiveMoment moment;
    private readonly Lazy<HashSet<string>> otherNames;
    private readonly HashSet<string>? buses;

    public LiveStays(MicrogridCase window, LiveTimeline timeline, LiveMoment moment, ControllerState? before)
    {
        (this.window, this.timeline, this.moment, buses) = (window, timeline, moment, window.Network?.BusNames());
        planned = window.Vehicles.ToDictionary(car => car.Name);
        otherNames = new(() =>
            [Grid.ReservedName, .. window.Devices.Where(device => device is not Vehicle).Select(device => device.Name)]
        );
        foreach ((string name, StoredStay stay) in before?.Stays ?? [])
        {
            // A stay that is over is kept only while the case's own would otherwise take its place.
            Vehicle car = (
                stay with
                {
                    ArriveMinute = stay.ArriveMinute - moment.ElapsedMinutes,
                    DepartMinute = stay.DepartMinute - moment.ElapsedMinutes,
                }
            ).ToVehicle(name, planned.GetValueOrDefault(name));
            bool hidesPlanned =
                planned.GetValueOrDefault(name) is { DepartMinute: > 0 } own && own.ArriveMinute < car.DepartMinute;
            if ((car.DepartMinute > 0 || hidesPlanned) && Clash(car) is null)
            {
                reported[name] = car;
            }
        }
    }

    public Dictionary<string, StoredStay> Stored =>
        reported.ToDictionary(car => car.Key, car => StoredStay.Of(car.Value));

    public MicrogridCase Window =>
        reported.Count == 0
            ? window
            : window with
            {
                Vehicles =
                [
                    .. window.Vehicles.Select(car => reported.GetValueOrDefault(car.Name, car)),
                    .. reported.Values.Where(car => !planned.ContainsKey(car.Name)),
                ],
            };

    /// <summary>
    /// Adds or changes a stay, and mends what its car carries. A stay that makes no sense is left out, with a warning.
    /// </summary>
    public void Apply(VehicleStay stay, Dictionary<string, CarriedState> carried, MeasurementNotes notes)
    {
        try
        {
            Vehicle? known = reported.GetValueOrDefault(stay.Name) ?? planned.GetValueOrDefault(stay.Name);
            Vehicle car = Merge(stay, known);
            Vehicle.Fields.Validate(car);
            reported[car.Name] = Clash(car) is { } fault ? throw fault : car;
            if (known is null || car.ArriveMinute >= known.DepartMinute || known.DepartMinute <= 0)
            {
                carried.Remove(car.Name);
            }
            else if (
                (stay.EnergyKwh ?? stay.EArrivalKwh) is not null
                && carried.GetValueOrDefault(car.Name) is CarriedCharge charge
            )
            {
                carried[car.Name] = charge with
                {
                    RemainingKwh = stay.EnergyKwh ?? charge.RemainingKwh,
                    EKwh = stay.EArrivalKwh ?? charge.EKwh ?? car.EArrivalKwh,
                    LastStep = null,
                };
            }

            if (stay.EnergyKwh > 0 && car.DepartMinute <= Math.Max(0, car.ArriveMinute))
            {
                notes.Add("stays", car.Name, "its stay has no time left, so it gets none of its energy_kwh");
            }
            else if (stay is { ArrivalClock: null, ArriveMinute: null } && car.ArriveMinute >= window.StepMinutes)
            {
                string wait = $"{Wording.Number(car.ArriveMinute)} minutes";
                notes.Add("stays", car.Name, $"is still expected in {wait}; if it is here already, give its arrival");
            }
        }
        catch (FieldException fault)
        {
            notes.Add("stays", stay.Name, $"its stay is not used, since {fault.Path} {fault.Message}");
        }
    }

    /// <summary>A plan covers only the cars that are still there, so it cannot show this itself.</summary>
    public void WarnOfCarsThatLeftShort(ControllerState before, Measurements measured, MeasurementNotes notes)
    {
        HashSet<string> staying =
        [
            .. Window.Vehicles.Where(car => car is { ArriveMinute: < 0, DepartMinute: > 0 }).Select(car => car.Name),
        ];
        foreach ((string name, double end) in before.OccasionEnds)
        {
            if (
                end > 0
                && !staying.Contains(name)
                && end <= moment.ElapsedMinutes + LiveMoment.MinuteRounding
                && before.Control.Devices.GetValueOrDefault(name) is CarriedCharge charge
                && charge
                    .HavingDrawn(measured.Devices.GetValueOrDefault(name)?.PKw, planned.GetValueOrDefault(name))
                    .RemainingKwh
                    is > LeastShortfallKwh
                        and var kwh
            )
            {
                notes.Add("shortfalls", name, $"has left with a shortfall of {Wording.Number(kwh, digits: 6)} kWh");
            }
        }
    }

    private FieldException? Clash(Vehicle car) =>
        otherNames.Value.Contains(car.Name) ? new("name", "is that of another device")
        : car.Bus is not null && buses?.Contains(car.Bus) is false
            ? new("bus", $"{Wording.Quoted(car.Bus)} is not in the network")
        : null;

    private Vehicle Merge(VehicleStay stay, Vehicle? known)
    {
        // A departure that is a time of day is the next such; an arrival is the last such before it.
        bool continues = known is { DepartMinute: > 0 };
        double? departs = Minutes("departure", stay.DepartureClock, stay.DepartMinute, earliest: 0)
            ?? (continues || !(stay.EnergyKwh > 0) ? known?.DepartMinute : null);
        double? arrives = Minutes(
            "arrival",
            stay.ArrivalClock,
            stay.ArriveMinute,
            earliest: (departs ?? 0) - TimeSpan.MinutesPerDay
        );

        // A car that leaves before it was expected to come must be here now.
        bool keepsArrival = continues && known!.ArriveMinute < departs;
        double departure = Required("departure", departs),
            energyKwh = Required(
                "energy_kwh",
                stay.EnergyKwh
                    ?? (
                        continues ? known!.EnergyKwh
                        : departs > 0 ? null
                        : 0
                    )
            );
        StoredStay merged = new(
            stay.Bus ?? known?.Bus,
            arrives ?? Math.Min(keepsArrival ? known!.ArriveMinute : 0, departure),
            departure,
            energyKwh,
            stay.PMinKw ?? known?.PMinKw ?? 0,
            Required("p_max_kw", stay.PMaxKw ?? known?.PMaxKw),
            stay.PenaltyPerKwh ?? known?.PenaltyPerKwh
        );
        if ((stay.CapacityKwh ?? known?.CapacityKwh) is not { } capacityKwh)
        {
            return merged.ToVehicle(stay.Name, known) with
            {
                DischargeKw = stay.DischargeKw ?? 0,
                EArrivalKwh = stay.EArrivalKwh,
            };
        }

        // With no word of its charge, a car is to leave with what it usually does, or else full.
        double leavesWithKwh = known is { HasBattery: true } ? known.ArrivalKwh + known.EnergyKwh : capacityKwh;
        StoredBattery battery = new(
            capacityKwh,
            stay.EArrivalKwh ?? Math.Max(0, Math.Min(leavesWithKwh - energyKwh, capacityKwh)),
            stay.DischargeKw ?? known?.DischargeKw ?? 0,
            stay.EMinKwh ?? known?.EMinKwh ?? 0
        );
        return (merged with { Battery = battery }).ToVehicle(stay.Name, known);

        static double Required(string field, double? value) =>
            value ?? throw new FieldException(field, "is missing, and a new stay needs it");
    }

    /// <summary>
    /// The minutes from now to a clock time, or to a minute of the case. In a case with no start, those count from now.
    /// </summary>
    private double? Minutes(string field, ClockTime? clock, double? minute, double earliest)
    {
        if (clock is null)
        {
            return minute - (timeline.HasOwnStart ? moment.Step * window.StepMinutes : 0);
        }

        if (!clock.IsTimeOfDay)
        {
            return moment.MinutesUntil(timeline.Whole.Clock.Locate(field, clock.Time));
        }

        ClockZone? zone = ClockZone.Find(window.TimeZone);
        Timestamp since = Timestamp.At(
            moment.Time.Ticks
                + (long)Math.Clamp(earliest * TimeSpan.TicksPerMinute, long.MinValue / 2, long.MaxValue / 2),
            zone,
            moment.Time.Offset
        );
        long days = clock.Time.Clock.TimeOfDay < since.Clock.TimeOfDay ? 1 : 0;
        DateTime next = Timestamp
            .At(
                since.Clock.Date.Ticks + (days * TimeSpan.TicksPerDay) + clock.Time.Clock.Ticks,
                zone: null,
                offset: null
            )
            .Clock;
        return moment.MinutesUntil(
            zone is null ? since with { Clock = next } : zone.PlaceOrAtChange(next, since.Ticks - 1)
        );
    }
}
