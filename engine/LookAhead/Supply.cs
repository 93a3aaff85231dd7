using MicrogridEngine.Sites;
using Band = MicrogridEngine.LookAhead.ResidualCost.Band;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The generators, the grid and the loads that can be shed, as bands of power at a price. What the stages of a window
/// have in common is worked out once.
/// </summary>
internal sealed class Supply(MicrogridCase window)
{
    private readonly Dictionary<string, (double LeastCost, Band[] Bands)> units = [];
    private readonly List<Band> bands = [];

    // By penalty, the load in each step that can be shed at it.
    private readonly (double PerKwh, double[] Kw)[] sheddable =
    [
        .. window
            .Loads.Where(load => load.Kind == LoadKind.Interruptible)
            .GroupBy(
                load => load.PenaltyPerKwh ?? window.Penalties.Interruptible,
                (perKwh, alike) => (perKwh, SumKw(alike, window.HorizonSteps))
            ),
    ];

    /// <summary>Lays out the merit order of a stage.</summary>
    /// <param name="stage">The steps whose mean prices and limits count.</param>
    /// <param name="running">The generators that are on. A name must stand for the same unit in every call.</param>
    /// <param name="caps">The imports above which demand charges are paid.</param>
    public ResidualCost CostIn(Stage stage, IEnumerable<Generator> running, ImportCap[] caps)
    {
        (double leastKw, double leastCost) = (0, 0);
        bands.Clear();
        foreach (Generator unit in running)
        {
            (double cost, Band[] above) = units.TryGetValue(unit.Name, out var known)
                ? known
                : units[unit.Name] = Offer(unit);
            (leastKw, leastCost) = (leastKw + unit.PMinKw, leastCost + cost);
            bands.AddRange(above.AsSpan());
        }

        double connected = window.Grid is { } grid ? stage.Mean(grid.Connected) : 0;
        if (window.Grid is ScheduledGrid agreed)
        {
            leastKw += connected * stage.Mean(agreed.ScheduleKw);
        }
        else if (window.Grid is MarketGrid market)
        {
            // An export price above the import price would make the cost concave at zero.
            double price = stage.Mean(market.ImportPrice) + window.CarbonCost(stage.Mean(market.Co2KgPerKwh));
            Band export = new(
                connected * stage.Mean(market.ExportLimit),
                Math.Min(price, stage.Mean(market.ExportPrice ?? 0)),
                IsSurplus: true
            );
            leastKw -= export.Kw;
            leastCost -= export.Kw * export.PerKwh;
            bands.Add(export);
            AddImports(connected * stage.Mean(market.ImportLimitKw), price, caps);
        }

        foreach ((double perKwh, double[] kw) in sheddable)
        {
            bands.Add(new(stage.Mean(kw.AsSpan()), perKwh, IsLastResort: true));
        }

        // Curtailing is the way to supply less than the least, unless a source pays to be turned down.
        Band[] sorted = InMeritOrder();
        return new(leastKw, leastCost, Math.Min(-window.Penalties.RenewablePerKwh, sorted[0].PerKwh), sorted);
    }

    private static double[] SumKw(IEnumerable<Load> loads, int steps)
    {
        double[] sum = new double[steps];
        foreach (StepValue kw in loads.Select(load => load.PKw))
        {
            for (int step = 0; step < steps; step++)
            {
                sum[step] += kw[step];
            }
        }

        return sum;
    }

    private (double LeastCost, Band[] Bands) Offer(Generator unit)
    {
        double carbon = window.CarbonCost(unit.Co2KgPerKwh);
        return (
            unit.HourlyCostAt(unit.PMinKw) + (carbon * unit.PMinKw),
            [.. unit.RisingCostPieces().Select(piece => new Band(piece.ToKw - piece.FromKw, piece.PerKwh + carbon))]
        );
    }

    private void AddImports(double limitKw, double price, ImportCap[] caps)
    {
        (double fromKw, bool isCharged) = (0, false);
        foreach ((double capKw, double perKwh) in caps.Length > 1 ? [.. caps.OrderBy(cap => cap.Kw)] : caps)
        {
            double toKw = Math.Clamp(capKw, fromKw, limitKw);
            bands.Add(new(toKw - fromKw, price, isCharged));
            (fromKw, price, isCharged) = (toKw, price + perKwh, true);
        }

        bands.Add(new(limitKw - fromKw, price, isCharged));
    }

    /// <summary>
    /// The bands that have any power, by price, and then critical load. They are few, and an insertion sort keeps equal
    /// prices in their order.
    /// </summary>
    private Band[] InMeritOrder()
    {
        var sorted = new Band[bands.Count + 1];
        (int count, double dearest) = (0, 0);
        foreach (Band band in bands)
        {
            dearest = Math.Max(dearest, PriceCeiling.Ratio * Math.Abs(band.PerKwh));
            if (band.Kw > 0)
            {
                int place = count++;
                for (; place > 0 && sorted[place - 1].PerKwh > band.PerKwh; place--)
                {
                    sorted[place] = sorted[place - 1];
                }

                sorted[place] = band;
            }
        }

        double critical = Math.Min(window.Penalties.Critical, dearest > 0 ? dearest : double.PositiveInfinity);
        sorted[count] = new(double.PositiveInfinity, critical, IsLastResort: true);
        return count == bands.Count ? sorted : sorted[..(count + 1)];
    }
}
