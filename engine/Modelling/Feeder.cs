namespace MicrogridEngine.Modelling;

/// <summary>
/// The radial network with its buses numbered from the root outwards. Every bus but the root has two limits, both
/// linear in the injections: on its squared voltage less the root's, and on the power that its subtree sends towards
/// the root.
/// </summary>
internal sealed class Feeder
{
    /// <summary>The balances count as limits with these numbers.</summary>
    public const int ActiveBalance = -1,
        ReactiveBalance = -2;

    private readonly Dictionary<string, int> busIndex = [];

    public Feeder(Network? network)
    {
        int buses = (network?.Lines.Length ?? 0) + 1;
        BusNames = new string[buses];
        Parent = new int[buses];
        RisePerKw = new double[buses];
        RisePerKvar = new double[buses];
        Lower = new double[2 * (buses - 1)];
        Upper = new double[2 * (buses - 1)];
        BusNames[0] = network?.Root ?? "root";
        if (network is not null)
        {
            Orient(network);
        }
    }

    public int BusCount => BusNames.Length;

    public int LimitCount => Lower.Length;

    public string[] BusNames { get; }

    public int[] Parent { get; }

    /// <summary>How far a bus's squared voltage is above its parent's, per kW sent to the parent.</summary>
    public double[] RisePerKw { get; }

    public double[] RisePerKvar { get; }

    /// <summary>By limit, its least value.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    public static int VoltageLimit(int bus) => 2 * (bus - 1);

    public static int FlowLimit(int bus) => (2 * bus) - 1;

    public static bool IsFlowLimit(int limit) => limit % 2 == 1;

    public static int BusOf(int limit) => (limit / 2) + 1;

    public int IndexOf(string? bus) => bus is null || BusCount == 1 ? 0 : busIndex[bus];

    /// <summary>
    /// Finds every limited quantity from the buses' injections, which are overwritten by their subtrees' sums.
    /// </summary>
    public void Sweep(Span<double> p, Span<double> q, Span<double> quantities)
    {
        int[] parent = Parent;
        for (int bus = parent.Length - 1; bus > 0; bus--)
        {
            p[parent[bus]] += p[bus];
            q[parent[bus]] += q[bus];
        }

        for (int bus = 1; bus < parent.Length; bus++)
        {
            double above = parent[bus] == 0 ? 0 : quantities[VoltageLimit(parent[bus])];
            quantities[VoltageLimit(bus)] = above + (RisePerKw[bus] * p[bus]) + (RisePerKvar[bus] * q[bus]);
            quantities[FlowLimit(bus)] = p[bus];
        }
    }

    /// <summary>Finds how much a kW and a kvar injected at each bus add to one limited quantity or balance.</summary>
    public void Sensitivity(int limit, Span<double> perKw, Span<double> perKvar)
    {
        perKw.Fill(limit == ActiveBalance ? 1 : 0);
        perKvar.Fill(limit == ReactiveBalance ? 1 : 0);
        if (limit < 0)
        {
            return;
        }

        int limited = BusOf(limit);
        if (IsFlowLimit(limit))
        {
            perKw[limited] = 1;
        }
        else
        {
            for (int bus = limited; bus != 0; bus = Parent[bus])
            {
                perKw[bus] = RisePerKw[bus];
                perKvar[bus] = RisePerKvar[bus];
            }
        }

        for (int bus = 1; bus < BusCount; bus++)
        {
            perKw[bus] += perKw[Parent[bus]];
            perKvar[bus] += perKvar[Parent[bus]];
        }
    }

    private void Orient(Network network)
    {
        ILookup<string, Line> linesAt = network
            .Lines.SelectMany(line => new[] { line.From, line.To }, (line, bus) => (Bus: bus, Line: line))
            .ToLookup(end => end.Bus, end => end.Line);

        // LinDistFlow: a line changes the squared voltage by 2 * (r * P + x * Q) / base voltage squared.
        double perOhm = 2 / (1000 * network.BaseKv * network.BaseKv),
            root = network.RootVoltagePu * network.RootVoltagePu;
        busIndex[network.Root] = 0;
        for (int near = 0; near < busIndex.Count; near++)
        {
            foreach (Line line in linesAt[BusNames[near]])
            {
                string name = line.From == BusNames[near] ? line.To : line.From;
                int bus = busIndex.Count;
                if (busIndex.TryAdd(name, bus))
                {
                    (BusNames[bus], Parent[bus]) = (name, near);
                    (RisePerKw[bus], RisePerKvar[bus]) = (perOhm * line.ROhm, perOhm * line.XOhm);
                    Lower[VoltageLimit(bus)] = (network.VMinPu * network.VMinPu) - root;
                    Upper[VoltageLimit(bus)] = (network.VMaxPu * network.VMaxPu) - root;
                    Upper[FlowLimit(bus)] = line.LimitKw ?? double.PositiveInfinity;
                    Lower[FlowLimit(bus)] = -Upper[FlowLimit(bus)];
                }
            }
        }
    }
}
