using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Decides how much is due within the horizon to each car that stays past it. The cars book the cheapest steps of their
/// whole stays in the <see cref="ChargingRoom"/> that they share, and what a car has booked within the horizon is due.
/// </summary>
internal sealed class LongStays
{
    private const int MostDays = 7;

    // A car that has booked all but this share of its energy is served.
    private const double Rounding = 1e-6;

    // Where a forecast error could take a waiting car's power, it plans on this share of it, so that it can catch up.
    private const double SurePower = 0.85;

    private readonly Dictionary<string, (double PMaxKw, double DrawnKwh)> prepared = [];

    public LongStays(Prospect prospect)
    {
        MicrogridCase horizon = prospect.Horizon;
        double lastMinute = horizon.Vehicles.Where(car => IsLong(car, horizon)).Max(car => car.DepartMinute);
        MicrogridCase window = prospect.Ahead(
            horizon.StepsCovering(Math.Min(lastMinute, MostDays * TimeSpan.MinutesPerDay))
        );
        Stay[] stays = Queue(horizon.Vehicles.Select(AsDrawn), window);
        if (stays.Length == 0)
        {
            return;
        }

        var market = (MarketGrid)window.Grid!;
        Vehicle[] cars = Array.ConvertAll(stays, stay => stay.Car);
        var room = ChargingRoom.Of(window, market, cars);
        double[] prices = [.. Enumerable.Range(0, window.HorizonSteps).Select(step => market.WholePrice(window, step))];
        Stay[] wary =
            room.IsContested && !prospect.IsExact
                ? Queue(cars.Select(car => IsLong(car, horizon) ? HeldBack(car) : car), window)
                : stays;
        bool fits = Book(wary, room, prices, horizon);

        // If the cheapest steps leave a car short, nobody waits: every step then counts as equally cheap. Under a
        // demand charge, what does not fit only raises the peak, and an even pace raises it least.
        if (!fits)
        {
            Book(stays, room, market.Charges.Any() ? prices : new double[prices.Length], horizon);
        }

        foreach (Stay stay in (fits ? wary : stays).Where(stay => IsLong(stay.Car, horizon)))
        {
            bool mayWait = fits && room.IsSure && horizon.StepsCovering(stay.Car.DepartMinute) > horizon.HorizonSteps;
            prepared[stay.Car.Name] = (
                stay.Car.PMaxKw,
                Math.Max(stay.DueKwh, mayWait ? 0 : EvenShare(stay.Car, horizon))
            );
        }
    }

    /// <summary>Whether a car wants energy within the horizon, in a stay that one horizon does not hold.</summary>
    public static bool IsLong(Vehicle car, MicrogridCase horizon) =>
        car is { EnergyKwh: > 0, DepartMinute: > 0 }
        && car.ArriveMinute < horizon.HorizonSteps * horizon.StepMinutes
        && horizon.StepsCovering(car.DepartMinute - Math.Min(0, car.ArriveMinute)) > horizon.HorizonSteps;

    /// <summary>The car as the plan is to see it.</summary>
    public Vehicle Prepare(Vehicle car) =>
        prepared.TryGetValue(car.Name, out (double PMaxKw, double DrawnKwh) booked)
            ? car with
            {
                PMaxKw = booked.PMaxKw,
                DueKwh = booked.DrawnKwh * car.ChargeEfficiency,
            }
            : car;

    /// <summary>The car with the energy that it must draw, losses included, in place of what it wants.</summary>
    private static Vehicle AsDrawn(Vehicle car) =>
        car.ChargeEfficiency == 1 ? car : car with { EnergyKwh = car.EnergyKwh / car.ChargeEfficiency };

    /// <summary>The stays in a window. Those with the least time to spare come first.</summary>
    private static Stay[] Queue(IEnumerable<Vehicle> cars, MicrogridCase window) =>
        [
            .. cars.Select(car => new Stay(car, window))
                .Where(stay => stay.Kwh > 0 && stay.End > stay.First)
                .OrderByDescending(stay => stay.Kwh / stay.MostKwh),
        ];

    private static Vehicle HeldBack(Vehicle car)
    {
        double neededKw = 60 * car.EnergyKwh / (car.DepartMinute - Math.Max(0, car.ArriveMinute));
        return car with { PMaxKw = Math.Clamp(Math.Max(neededKw, SurePower * car.PMaxKw), car.PMinKw, car.PMaxKw) };
    }

    private static double EvenShare(Vehicle car, MicrogridCase window) =>
        VehicleModel.StayOf(car, window.StepMinutes, window.HorizonSteps).DueKwh;

    /// <summary>Books every stay, one price at a time from the lowest, and returns whether all of them fit.</summary>
    private static bool Book(Stay[] stays, ChargingRoom room, double[] prices, MicrogridCase horizon)
    {
        double[] freeKwh = Array.ConvertAll(room.Kw, kw => kw * horizon.StepHours);
        List<Stay> booking = [];
        foreach (Stay stay in stays)
        {
            (stay.WantedKwh, stay.DueKwh) = (stay.Kwh, 0);
            if (!room.HasSurplus.AsSpan(stay.First..stay.End).Contains(true))
            {
                booking.Add(stay);
                continue;
            }

            // What a surplus will be worth is not known, so a car that may meet one charges at an even pace.
            stay.DueKwh = EvenShare(stay.Car, horizon);
            for (int step = stay.First; step < stay.End; step++)
            {
                freeKwh[step] = Math.Max(0, freeKwh[step] - (stay.Kwh * stay.MostIn(step) / stay.MostKwh));
            }
        }

        double meanPrice = prices.Average() + 1e-12;
        foreach (
            var tier in Enumerable
                .Range(0, prices.Length)
                .GroupBy(step => Math.Round(prices[step], 12))
                .OrderBy(tier => tier.Key)
        )
        {
            // The part of a stay that has no prices yet is taken to have the mean one.
            BookTier(
                booking,
                [.. tier.Where(step => step < horizon.HorizonSteps)],
                [.. tier.Where(step => step >= horizon.HorizonSteps)],
                leavesUnseen: tier.Key > meanPrice,
                freeKwh
            );
        }

        return booking.TrueForAll(stay => stay.WantedKwh - stay.UnseenKwh <= Rounding * stay.Kwh);
    }

    /// <summary>
    /// Books the steps of one price, some within the horizon and some after it. Each car spreads itself over them all,
    /// so that the others can still use each. Only then do the cars move forward into the room that is left.
    /// </summary>
    private static void BookTier(List<Stay> stays, int[] near, int[] later, bool leavesUnseen, double[] freeKwh)
    {
        List<(Stay Stay, double Share, double LaterKwh)> movable = [];
        foreach (Stay stay in stays)
        {
            double kwh = stay.WantedKwh - (leavesUnseen ? stay.UnseenKwh : 0);
            if (kwh > 1e-12 * stay.Kwh && stay.Open(near, freeKwh) + stay.Open(later, freeKwh) is > 0 and var open)
            {
                double share = Math.Min(1, kwh / open);
                stay.WantedKwh -= share * open;
                stay.DueKwh += stay.Take(share, near, freeKwh);
                movable.Add((stay, share, stay.Take(share, later, freeKwh)));
            }
        }

        foreach ((Stay stay, double share, double laterKwh) in movable)
        {
            if (stay.Open(near, freeKwh, ofPower: 1 - share) is > 0 and var open)
            {
                stay.DueKwh += stay.Take(Math.Min(1, laterKwh / open), near, freeKwh, ofPower: 1 - share);
            }
        }
    }

    /// <summary>A stay in the steps of the longer window.</summary>
    private sealed class Stay
    {
        private readonly double arrives;
        private readonly double departs;
        private readonly double kwhPerStep;

        public Stay(Vehicle car, MicrogridCase window)
        {
            (arrives, departs, _) = VehicleModel.StayOf(car, window.StepMinutes, window.HorizonSteps);
            (Car, kwhPerStep) = (car, car.PMaxKw * window.StepHours);
            First = (int)Math.Min(arrives, window.HorizonSteps);
            End = (int)Math.Ceiling(Math.Clamp(departs, 0, window.HorizonSteps));
        }

        public Vehicle Car { get; }

        public int First { get; }

        public int End { get; }

        /// <summary>What it could take in its whole stay.</summary>
        public double MostKwh => kwhPerStep * (departs - arrives);

        /// <summary>What it wants and could take.</summary>
        public double Kwh => Math.Min(Car.EnergyKwh, MostKwh);

        /// <summary>The most that may be left until after the window: what an even pace leaves.</summary>
        public double UnseenKwh => Kwh * Math.Max(0, departs - End) / (departs - arrives);

        /// <summary>What it has still to book.</summary>
        public double WantedKwh { get; set; }

        /// <summary>What it has booked within the horizon.</summary>
        public double DueKwh { get; set; }

        /// <summary>The energy that is open to it in some steps, at a share of its power.</summary>
        public double Open(int[] steps, double[] freeKwh, double ofPower = 1)
        {
            double kwh = 0;
            foreach (int step in steps)
            {
                kwh += Math.Min(ofPower * MostIn(step), freeKwh[step]);
            }

            return kwh;
        }

        /// <summary>Books a share of what is open to it, and returns that energy.</summary>
        public double Take(double share, int[] steps, double[] freeKwh, double ofPower = 1)
        {
            double kwh = share * Open(steps, freeKwh, ofPower);
            foreach (int step in steps)
            {
                freeKwh[step] -= share * Math.Min(ofPower * MostIn(step), freeKwh[step]);
            }

            return kwh;
        }

        public double MostIn(int step) =>
            kwhPerStep * Math.Max(0, Math.Min(departs, step + 1) - Math.Max(arrives, step));
    }
}
