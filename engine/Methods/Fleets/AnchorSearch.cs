using MicrogridEngine.Common;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Packs devices that switch under the limits that they share. One at a time, each takes its best answer to what the
/// others do. A limit may be passed at a price, which rises while it is, so the devices that lose least give way first.
/// Once every limit holds and no device gains by moving, those prices fall again, which lets other devices push in.
/// This is Glover's strategic oscillation.
/// </summary>
/// <param name="blocks">Rounded blocks that have no column but their anchors.</param>
/// <param name="site">What the rest of the site pays for the anchors' power.</param>
/// <param name="slack">The money by which a device's answer may miss its best.</param>
/// <param name="seed">Tells one search's random choices from another's.</param>
internal sealed class AnchorSearch(FleetBlock[] blocks, SiteResponse site, double slack, int seed)
{
    // A sweep visits at most this many devices. So many are enough to pack any limit.
    private const int MostPerSweep = 2000;

    // A search that has found no anchors within the limits goes on up to this many times as long.
    private const int Overtime = 4;

    // Prices are shaken by up to this share, so that devices that are alike do not all answer alike.
    private const double Noise = 0.02;

    private readonly SplitMix random = new((ulong)seed);
    private readonly BusPrices prices = new(site.Steps) { Slack = slack };
    private readonly Mixture answer = new([1], site.Steps);
    private readonly double[] perKwh = new double[site.Steps];
    private readonly double[] profile = new double[site.Steps];
    private readonly double[] noDrift = new double[site.Steps];

    // What each device that has moved since the best anchors had then.
    private readonly Dictionary<Member, (double[] Profile, double Cost)> undo = [];
    private double ownCosts;

    /// <summary>Leaves the blocks with the best anchors that keep the limits or, with none, with the last.</summary>
    public void Run(int sweeps, Deadline deadline)
    {
        Member[] members =
        [
            .. from block in blocks
            from run in block.Group.Runs.Index()
            from device in Enumerable.Range(run.Item.First, run.Item.End - run.Item.First)
            where block.Group.Pricer.SwitchedKw(device).Least > 0
            select new Member(block, run.Index, device),
        ];
        double best = double.PositiveInfinity;
        bool hasGained = true;
        for (int sweep = 0; !deadline.HasPassed; sweep++)
        {
            bool holds = site.Review();
            if (holds && ownCosts + site.Cost < best)
            {
                best = ownCosts + site.Cost;
                undo.Clear();
            }

            if (sweep >= (double.IsFinite(best) ? sweeps : Overtime * sweeps))
            {
                break;
            }

            if (holds && !hasGained)
            {
                site.Relent(random);
            }

            hasGained = false;
            for (int visit = 0; visit < Math.Min(members.Length, MostPerSweep) && !deadline.HasPassed; visit++)
            {
                int drawn = visit + (int)(random.Uniform() * (members.Length - visit));
                (members[visit], members[drawn]) = (members[drawn], members[visit]);
                hasGained |= Answer(members[visit]);
            }
        }

        foreach (
            ((FleetBlock block, int run, int device), (double[] kept, double cost)) in double.IsFinite(best) ? undo : []
        )
        {
            block.Move(run, device, kept, cost);
        }
    }

    /// <summary>Moves a device to its answer, unless that is worse. Returns whether it is better.</summary>
    private bool Answer(Member member)
    {
        (FleetBlock block, int run, int device) = member;
        (FleetPricer pricer, int bus) = (block.Group.Pricer, block.Group.Runs[run].Bus);
        ReadOnlySpan<double> anchor = block.AnchorOf(device);
        site.Inject(bus, anchor, -1);

        // A pricer takes one price a step, so it is quoted the mean price of one of the powers that the device has.
        (double least, double most) = pricer.SwitchedKw(device);
        site.Quote(bus, random.Uniform() < 0.5 ? most : double.Lerp(least, most, random.Uniform()), perKwh);
        foreach (ref double price in perKwh.AsSpan())
        {
            price *= 1 + (Noise * (random.Uniform() - 0.5));
        }

        prices.Set(perKwh);
        answer.Profile(0).Clear();
        answer.Cost(0) = pricer.Price(device, prices, [], answer.Profile(0)).Cost;
        answer.Blend();
        double cost = pricer.Round(device, answer, noDrift, profile),
            before = block.AnchorCostOf(device) + site.CostOf(bus, anchor),
            gain = before - cost - site.CostOf(bus, profile);
        if (gain >= 0 && !anchor.SequenceEqual(profile))
        {
            if (!undo.ContainsKey(member))
            {
                undo[member] = (anchor.ToArray(), block.AnchorCostOf(device));
            }

            ownCosts += cost - block.AnchorCostOf(device);
            block.Move(run, device, profile, cost);
        }

        site.Inject(bus, block.AnchorOf(device), 1);
        return gain > 1e-3 * Math.Abs(before);
    }

    private sealed record Member(FleetBlock Block, int Run, int Device);
}
