using System.Runtime.InteropServices;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Learning;

/// <summary>
/// One step at a time, the supply curve of everything but the stores, with no regard to the network or to other steps.
/// A generator that may stop offers all its power at its full-load cost. Prices are per kWh.
/// </summary>
internal sealed class SupplyCurve
{
    private const int NoGenerator = -1;

    private readonly Formulation model;
    private readonly (int Bus, double Marginal, double FullLoad)[] costs;
    private readonly List<Offer> offers = [];
    private readonly double[] fixedKw;
    private readonly double[] fixedKvar;
    private readonly double[] freeKvar;
    private readonly double[] p;
    private readonly double[] q;

    public SupplyCurve(Formulation model)
    {
        this.model = model;
        costs = new (int, double, double)[model.Window.Generators.Length];
        for (int unit = 0; unit < costs.Length; unit++)
        {
            Generator generator = model.Window.Generators[unit];
            double carbon = model.Window.CarbonCost(generator.Co2KgPerKwh),
                fullLoad = generator.PMaxKw > 0 ? generator.HourlyCostAt(generator.PMaxKw) / generator.PMaxKw : 0;
            costs[unit] = (model.Feeder.IndexOf(generator.Bus), generator.MeanSlopePerKwh + carbon, fullLoad + carbon);
        }

        int buses = model.Feeder.BusCount;
        (fixedKw, fixedKvar, freeKvar, p, q) = (
            new double[buses],
            new double[buses],
            new double[buses],
            new double[buses],
            new double[buses]
        );
        (Shares, Quantities) = (new double[costs.Length], new double[model.Feeder.LimitCount]);
    }

    public ReadOnlySpan<(int Bus, double Marginal, double FullLoad)> Costs => costs;

    /// <summary>The load less all renewable power.</summary>
    public double NetKw { get; private set; }

    /// <summary>What the generators that cannot stop must make.</summary>
    public double LeastKw { get; private set; }

    /// <summary>The most that the generators and the grid can supply.</summary>
    public double MostKw { get; private set; }

    public double? ImportPrice { get; private set; }

    public double LowestPrice => offers.Count > 0 ? offers[0].Price : 0;

    public double HighestPrice => offers.Count > 0 ? offers[^1].Price : 0;

    /// <summary>After <see cref="Dispatch"/>, by generator, its share of its rating.</summary>
    public double[] Shares { get; }

    /// <summary>After <see cref="Dispatch"/>, the feeder's limited quantities.</summary>
    public double[] Quantities { get; }

    // The demand that the offers must meet, with every offer at the end of its range that supplies least.
    private double DemandKw { get; set; }

    public Status StatusOf(int generator, int step) => model.Statuses[(generator * model.Steps) + step];

    public void MoveTo(int step)
    {
        offers.Clear();
        Array.Clear(fixedKw);
        Array.Clear(fixedKvar);
        Array.Clear(freeKvar);
        (NetKw, LeastKw, MostKw, ImportPrice) = (0, 0, 0, null);
        foreach (ref readonly Injection injection in model.Injections[step].AsSpan())
        {
            if (injection.Owner >= costs.Length)
            {
                Add(injection);
            }
        }

        for (int unit = 0; unit < costs.Length; unit++)
        {
            (Generator generator, Status status, (int bus, double marginal, double fullLoad)) = (
                model.Window.Generators[unit],
                StatusOf(unit, step),
                costs[unit]
            );
            if (status.Variable != Variable.None || status.Fixed)
            {
                double least = status.Fixed ? generator.PMinKw : 0;
                offers.Add(new(status.Fixed ? marginal : fullLoad, marginal, generator.PMaxKw - least, bus, unit));
                (fixedKw[bus], LeastKw, MostKw) = (fixedKw[bus] + least, LeastKw + least, MostKw + generator.PMaxKw);
            }
        }

        DemandKw = -Sum(fixedKw);
        SortOffers(CollectionsMarshal.AsSpan(offers));
    }

    /// <summary>
    /// The last offer needed if so much more is drawn: its price, its cost at the margin, and the share of it that is
    /// taken.
    /// </summary>
    public (double Price, double Marginal, double Share) Clear(double extraKw)
    {
        double left = DemandKw + extraKw;
        foreach (ref readonly Offer offer in CollectionsMarshal.AsSpan(offers))
        {
            if (left < offer.Kw)
            {
                return (offer.Price, offer.Marginal, Math.Max(0, left / offer.Kw));
            }

            left -= offer.Kw;
        }

        return (HighestPrice, HighestPrice, 1);
    }

    /// <summary>
    /// Takes the cheapest offers, given what more each bus draws, and shares out the reactive power among all that can
    /// give it. Returns the kvar needed and those to spare.
    /// </summary>
    public (double Needed, double Spare) Dispatch(ReadOnlySpan<double> extraKw)
    {
        double left = DemandKw + Sum(extraKw),
            needed = -Sum(fixedKvar);
        freeKvar.CopyTo(q, 0);
        Array.Clear(Shares);
        for (int bus = 0; bus < p.Length; bus++)
        {
            p[bus] = fixedKw[bus] - extraKw[bus];
        }

        foreach (ref readonly Offer offer in CollectionsMarshal.AsSpan(offers))
        {
            double kw = Math.Clamp(left, 0, offer.Kw);
            (p[offer.Bus], left) = (p[offer.Bus] + kw, left - kw);
            if (offer.Generator != NoGenerator && model.Window.Generators[offer.Generator] is { PMaxKw: > 0 } generator)
            {
                Shares[offer.Generator] = (generator.PMaxKw - offer.Kw + kw) / generator.PMaxKw;
                q[offer.Bus] += Shares[offer.Generator] > 0 ? Math.Max(0, generator.QMaxKvar) : 0;
            }
        }

        double available = Sum(q),
            share = available > 0 ? Math.Clamp(needed / available, 0, 1) : 0;
        for (int bus = 0; bus < q.Length; bus++)
        {
            q[bus] = fixedKvar[bus] + (share * q[bus]);
        }

        model.Feeder.Sweep(p, q, Quantities);
        return (needed, available - needed);
    }

    private static double Sum(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    /// <summary>By insertion, which is stable and, for a few dozen offers, quickest.</summary>
    private static void SortOffers(Span<Offer> offers)
    {
        for (int next = 1; next < offers.Length; next++)
        {
            (Offer offer, int place) = (offers[next], next);
            for (; place > 0 && offers[place - 1].Price > offer.Price; place--)
            {
                offers[place] = offers[place - 1];
            }

            offers[place] = offer;
        }
    }

    private void Add(in Injection injection)
    {
        (_, (int bus, _), int index, double kw, double kvar) = injection;
        if (index == Variable.None)
        {
            (fixedKw[bus], fixedKvar[bus], NetKw) = (fixedKw[bus] + kw, fixedKvar[bus] + kvar, NetKw - kw);
            return;
        }

        ref readonly Variable variable = ref model.Variables[index];
        if (kw == 0)
        {
            freeKvar[bus] += Math.Max(0, kvar);
        }
        else if (variable.Key.Role is not (Roles.Charge or Roles.Discharge) && !Fleet.IsStandIn(variable))
        {
            double price = variable.Cost * model.MoneyUnit / (kw * model.Window.StepHours);
            offers.Add(new(price, price, Math.Abs(kw), bus, NoGenerator));
            fixedKw[bus] += Math.Min(0, kw);
            (ImportPrice, MostKw) = variable.Key.Role == Roles.Import ? (price, MostKw + kw) : (ImportPrice, MostKw);
        }
    }

    private readonly record struct Offer(double Price, double Marginal, double Kw, int Bus, int Generator);
}
