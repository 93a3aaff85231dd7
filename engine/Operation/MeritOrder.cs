namespace MicrogridEngine;

/// <summary>
/// Dispatches one step without a solver, keeping the plan's statuses. Everything begins at its least injection, and bands of
/// power are taken up in order until the step balances: first those up to each planned power, then those beyond. It knows
/// nothing of the network, which is left to the checker.
/// </summary>
internal sealed class MeritOrder
{
    private readonly List<Band> bands = [];
    private readonly List<Resource> resources = [];
    private readonly Resource link;
    private readonly bool isDark;

    private MeritOrder(Commitment commitment, bool shedsCritical, Cutback cutback)
    {
        MicrogridCase step = commitment.Step;
        isDark = Island.IsDark(step, unit => unit.CommittedStatus(commitment) is true);
        link = new(null);
        resources.Add(link);
        OfferGrid(step, commitment.Plan.Schedule.Grid);
        foreach (Device device in step.Devices)
        {
            Resource resource = new(device);
            resources.Add(resource);
            Offer(resource, commitment, shedsCritical, cutback);
        }
    }

    private enum Rank
    {
        PaidExport,
        Renewables,
        Export,
        Charging,
        Discharging,
        Supply,
        Vehicles,
        InterruptibleLoad,
        CriticalLoad,
    }

    public static RealisedStep Dispatch(Commitment commitment, bool shedsCritical, Cutback cutback = default)
    {
        commitment = commitment with { Firmness = Firmness.StatusKept };
        while (true)
        {
            // A car left at a power that it cannot have is paused, which frees power for the others.
            Schedule dispatch = new MeritOrder(commitment, shedsCritical, cutback).Balance(commitment.Step.StepHours);
            string[] refusing = [.. commitment.Refusing(dispatch).Select(device => device.Name)];
            if (refusing.Length == 0)
            {
                return RealisedStep.Of(commitment, dispatch);
            }

            commitment = commitment with { Paused = commitment.Paused.Union(refusing) };
        }
    }

    private void OfferGrid(MicrogridCase step, DeviceSchedule planned)
    {
        Grid? grid = step.Grid;
        if (grid is ScheduledGrid agreed && grid.Connected[0] == 1)
        {
            (link.Kw, link.LeastKvar, link.MostKvar) = (agreed.ScheduleKw[0], agreed.ScheduleKvar[0], agreed.ScheduleKvar[0]);
        }
        else if (grid is MarketGrid market && grid.Connected[0] == 1)
        {
            double reactiveLimit = market.QLimitKvar ?? Sizes.LargestNumber;
            (link.Kw, link.LeastKvar, link.MostKvar) = (-market.ExportLimit[0], -reactiveLimit, reactiveLimit);
            Add(link, link.Kw, 0, planned.PKw[0], market.ExportPrice?[0] < 0 ? Rank.PaidExport : Rank.Export);
            Add(link, 0, market.ImportLimitKw[0], planned.PKw[0], Rank.Supply, market.WholePrice(step, 0));
        }
    }

    private void Offer(Resource resource, Commitment commitment, bool shedsCritical, Cutback cutback)
    {
        DeviceSchedule planned = commitment.Planned(resource.Device!);
        switch (resource.Device)
        {
            case Generator unit when unit.CommittedStatus(commitment) is true:
                var running = (Generator)unit.Commit(commitment);
                (resource.On, resource.Kw, resource.Kvar, resource.LeastKvar, resource.MostKvar) = (true, running.PMinKw, planned.QKvar[0], unit.QMinKvar, unit.QMaxKvar);

                // A curve need not be convex, so the powers up to the plan and beyond it are each priced by themselves.
                double plannedKw = Math.Clamp(planned.PKw[0], running.PMinKw, running.PMaxKw);
                Generator[] ranges = [running with { PMaxKw = plannedKw }, running with { PMinKw = plannedKw }];
                foreach ((double from, double to, double perKwh) in ranges.SelectMany(range => range.RisingCostPieces()))
                {
                    Add(resource, from, to, planned.PKw[0], Rank.Supply, perKwh + commitment.Step.CarbonCost(unit.Co2KgPerKwh));
                }

                break;
            case Storage store:
                (double least, double most) = store.PowerRange(commitment.Step.StepHours);
                (resource.Kw, resource.Kvar, resource.LeastKvar, resource.MostKvar) = (least, planned.QKvar[0], store.QMinKvar, store.QMaxKvar);
                Add(resource, least, 0, planned.PKw[0], Rank.Charging);
                Add(resource, 0, most, planned.PKw[0], Rank.Discharging);
                break;
            case Renewable plant:
                (resource.Kvar, resource.LeastKvar, resource.MostKvar) = (planned.QKvar[0], Math.Min(0, plant.QKvar[0]), Math.Max(0, plant.QKvar[0]));
                Add(resource, 0, (1 - cutback.Renewables) * plant.PKw[0], plant.PKw[0], Rank.Renewables);
                break;
            case Load { Kind: LoadKind.Critical } load:
                resource.Kw = (cutback.Critical * Math.Max(0, load.PKw[0])) - load.PKw[0];
                Add(resource, resource.Kw, shedsCritical ? 0 : resource.Kw, resource.Kw, Rank.CriticalLoad);
                break;
            case Load load:
                resource.Kw = (cutback.Interruptible - 1) * load.PKw[0];
                Add(resource, resource.Kw, 0, resource.Kw, Rank.InterruptibleLoad, load.PenaltyPerKwh ?? commitment.Step.Penalties.Interruptible);
                break;
            case Vehicle car:
                resource.Kw = (cutback.Interruptible - 1) * ((Vehicle)car.Commit(commitment)).EnergyKwh / commitment.Step.StepHours;
                Add(resource, resource.Kw, 0, resource.Kw, Rank.Vehicles, -car.DepartMinute, turn: resources.Count);
                break;
            case ThermalLoad heater:
                resource.Kw = (cutback.Interruptible - 1) * heater.DrawNow(commitment);
                Add(resource, resource.Kw, 0, resource.Kw, Rank.InterruptibleLoad, commitment.Step.Penalties.Interruptible, turn: resources.Count);
                break;
            case Appliance appliance:
                resource.Kw = -appliance.DrawNow(commitment);
                break;
            case CustomDevice custom:
                resource.Kw = commitment.Planned(custom).PKw[0];
                break;
        }
    }

    private void Add(Resource resource, double from, double to, double planned, Rank rank, double price = 0, int turn = 0)
    {
        to = isDark ? Math.Min(to, 0) : to;
        double split = Math.Max(from, Math.Min(planned, to));
        bands.AddRange(split > from ? [new(resource, split, (false, rank, price, turn))] : []);
        bands.AddRange(to > split ? [new(resource, to, (true, rank, price, turn))] : []);
    }

    private Schedule Balance(double hours)
    {
        // An ample export limit would swamp the sum, and no more can be exported than the rest can supply.
        double supply = resources.Skip(1).Sum(resource => Math.Max(0, resource.Kw)) + bands.Where(band => band.Resource != link).Sum(band => Math.Max(0, band.ToKw));
        link.Kw = bands.Exists(band => band.Resource == link) ? Math.Max(link.Kw, -supply) : link.Kw;

        // Bands of equal place share in proportion, which spreads power along the feeder.
        double lacking = -resources.Sum(resource => resource.Kw);
        foreach (IGrouping<(bool, Rank, double, int), Band> equal in bands.GroupBy(band => band.Place).OrderBy(equal => equal.Key).TakeWhile(_ => lacking > 0))
        {
            double room = equal.Sum(band => band.RoomKw), share = lacking >= room ? 1 : lacking / room;
            lacking -= room;
            foreach (Band band in equal)
            {
                band.Resource.Kw += share * band.RoomKw;
            }
        }

        BalanceReactive();
        return new() { Grid = link.Describe(hours), Devices = resources.Skip(1).ToDictionary(resource => resource.Device!.Name, resource => resource.Describe(hours)) };
    }

    /// <summary>Loads keep their power factor. The grid covers what it can of the rest, and the devices share what is left.</summary>
    private void BalanceReactive()
    {
        foreach (Resource resource in resources)
        {
            if (resource.Device is Load load)
            {
                resource.LeastKvar = resource.MostKvar = load.QKvar[0] * (load.PKw[0] > 0 ? resource.Kw / load.PKw[0] : -1);
            }

            resource.Kvar = Math.Clamp(resource.Kvar, resource.LeastKvar, resource.MostKvar);
        }

        foreach (List<Resource> sharing in new[] { resources[..1], resources[1..] })
        {
            double lacking = -resources.Sum(resource => resource.Kvar), room = sharing.Sum(Room);
            sharing.ForEach(resource => resource.Kvar += room == 0 ? 0 : Math.Min(1, lacking / room) * Room(resource));

            double Room(Resource resource) => (lacking > 0 ? resource.MostKvar : resource.LeastKvar) - resource.Kvar;
        }
    }

    /// <summary>Power that a resource can add, up to an injection of <c>ToKw</c>.</summary>
    private sealed record Band(Resource Resource, double ToKw, (bool BeyondPlan, Rank Rank, double Price, int Turn) Place)
    {
        public double RoomKw => Math.Max(0, ToKw - Resource.Kw);
    }

    /// <summary>What a device, or with none the grid, injects.</summary>
    private sealed class Resource(Device? device)
    {
        public Device? Device => device;

        public bool On { get; set; }

        public double Kw { get; set; }

        public double Kvar { get; set; }

        public double LeastKvar { get; set; }

        public double MostKvar { get; set; }

        public DeviceSchedule Describe(double hours) => device switch
        {
            Generator => new() { PKw = [Kw], QKvar = [Kvar], On = [On] },
            Storage store => new() { PKw = [Kw], QKvar = [Kvar], EKwh = [Math.Max(0, store.EnergyAfterStep(Kw, hours))] },
            ThermalLoad load => new() { PKw = [0 - Kw], QKvar = [0], TemperatureC = [load.TemperatureAfterStep(-Kw, hours)] },
            null or Renewable or CustomDevice => new() { PKw = [Kw], QKvar = [Kvar] },
            _ => new() { PKw = [0 - Kw], QKvar = [0 - Kvar] },
        };
    }
}
