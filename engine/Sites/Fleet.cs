namespace MicrogridEngine;

/// <summary>A kind of device that can price itself.</summary>
internal interface IPriced
{
    /// <summary>The most that it can draw, and feed in, in any step.</summary>
    (double DrawKw, double FeedKw) Reach { get; }

    /// <summary>Devices with equal kinds can share a pricer.</summary>
    object Kind => GetType();

    /// <summary>Whether its stay or run lies outside the window, which leaves nothing to decide.</summary>
    bool IsAbsentFrom(MicrogridCase window) => false;

    /// <summary>The highest penalty that its pricer weighs, per kWh that would avoid it.</summary>
    double PenaltyPerKwh(MicrogridCase window) => window.Penalties.Interruptible;

    FleetPricer NewPricer(FleetTerms terms);

    /// <summary>Whether its pricer covers all that a window asks of it. If not, it is written as rows.</summary>
    bool CanPriceIn(MicrogridCase window) => true;
}

/// <summary>
/// The devices that a formulation does not write as rows, since they price themselves, and the pools that it writes for the rest.
/// A solution of such a formulation goes on past its variables: the fleet's own cost, then each device's profile.
/// </summary>
internal sealed record Fleet
{
    private const string DrawRole = "fleet_draw";
    private const string FeedRole = "fleet_feed";
    private const int MostWritten = 200;

    public Fleet(FleetTerms terms)
    {
        Terms = terms;
        var feeder = new Feeder(terms.Window.Network);
        Device[] all = [.. terms.Window.Devices];
        Device[][] kinds = [.. all.Where(device => IsPriced(device, terms.Window)).GroupBy(device => ((IPriced)device).Kind).Select(kind => kind.OrderBy(device => feeder.IndexOf(device.Bus)).ToArray())];
        (Devices, KindSizes) = ([.. kinds.SelectMany(kind => kind)], Array.ConvertAll(kinds, kind => kind.Length));
        Pools = Pool.Gather(all, feeder, terms.Window);
    }

    public FleetTerms Terms { get; init; }

    /// <summary>By kind, then bus.</summary>
    public Device[] Devices { get; }

    public int[] KindSizes { get; }

    /// <summary>The formulation's owners, in order.</summary>
    public Pool[] Pools { get; }

    public double DearestPenaltyPerKwh => Devices.Select(device => ((IPriced)device).PenaltyPerKwh(Terms.Window)).DefaultIfEmpty().Max();

    /// <summary>Whether stores are credited with all the headroom that they could have. The bound then holds, but no search closes the gap that a shortfall leaves.</summary>
    public bool OverstatesHeadroom => Terms.Window.Reserve is not null && Array.Exists(Devices, device => device is Storage);

    /// <summary>Whether a whole-model method could still get somewhere with every device written as rows.</summary>
    public static bool CanBeWritten(MicrogridCase window) => !HasUnknownKind(window) && SizeIn(window) <= MostWritten;

    /// <summary>The priced devices that take part in a window. A small site may list a year of stays.</summary>
    public static int SizeIn(MicrogridCase window) => window.Devices.Count(device => IsPriced(device, window) && !((IPriced)device).IsAbsentFrom(window));

    public static bool IsPriced(Device device, MicrogridCase window) => device is IPriced priced && priced.CanPriceIn(window);

    public static bool HasUnknownKind(MicrogridCase window) => window.CustomDevices.Any(device => device is not CommittedDevice);

    /// <summary>Whether a variable is one that only stands for the fleet's reach.</summary>
    public static bool IsStandIn(in Variable variable) => variable.Key.Role is DrawRole or FeedRole;

    /// <summary>Writes variables that can do all that the fleet could, so that other limits are not judged out of reach and money has a scale.</summary>
    public void WriteStandIn(FormulationBuilder model)
    {
        (double draw, double feed) = (Devices.Sum(device => ((IPriced)device).Reach.DrawKw), Devices.Sum(device => ((IPriced)device).Reach.FeedKw));
        for (int step = 0; step < model.Steps; step++)
        {
            model.Power(DrawRole, step, 0, draw, p: -1, pricePerKwh: 0.1 * model.Site.Penalties.Interruptible);
            model.Power(FeedRole, step, 0, feed, p: 1);
            if (model.ReserveKw(step) > 0 && Devices.OfType<Storage>().Sum(store => store.MostHeadroomKw(step, model.Hours)) is > 0 and var most)
            {
                model.AddHeadroom(step, most, model.Linking("fleet_headroom", step, 1, 1));
            }
        }
    }

    public double[] NewSolution(Formulation model) => new double[model.Variables.Length + 1 + ((long)Devices.Length * model.Steps)];

    public static Memory<double> ProfilesIn(double[] solution, Formulation model, int first, int count) =>
        solution.AsMemory(model.Variables.Length + 1 + (first * model.Steps), count * model.Steps);

    /// <summary>Every device's schedule, given what each pool injects.</summary>
    public Dictionary<string, DeviceSchedule> Describe(Formulation model, double[] solution, double[][] p, double[][] q, bool[]?[] on)
    {
        Dictionary<string, DeviceSchedule> schedules = new(Devices.Length + Pools.Length);
        Dictionary<Device, double[]> reactive = new(ReferenceEqualityComparer.Instance);
        for (int owner = 0; owner < Pools.Length; owner++)
        {
            foreach ((Device member, double[] ownP, double[] ownQ) in Pools[owner].Share(p[owner], q[owner]))
            {
                if (IsPriced(member, Terms.Window))
                {
                    reactive[member] = ownQ;
                }
                else
                {
                    schedules[member.Name] = member.Describe(Terms.Window, ownP, ownQ, on[owner]);
                }
            }
        }

        double[] none = new double[model.Steps];
        for (int index = 0; index < Devices.Length; index++)
        {
            Device device = Devices[index];
            schedules[device.Name] = device.Describe(Terms.Window, ProfilesIn(solution, model, index, 1).ToArray(), reactive.GetValueOrDefault(device, none), null);
        }

        return Terms.Window.Devices.ToDictionary(device => device.Name, device => schedules[device.Name]);
    }
}
