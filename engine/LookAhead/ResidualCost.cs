using MicrogridEngine.Sites;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// What it costs an hour to meet the demand that the stores leave, in one stage: a convex, piecewise-linear function.
/// The sources supply <see cref="LeastKw"/> whatever happens, and bands of power are added in order of price.
/// </summary>
internal sealed class ResidualCost
{
    private readonly double leastCost;

    /// <summary>Lays out the merit order of a stage.</summary>
    /// <param name="window">The case.</param>
    /// <param name="stage">The steps whose mean prices and limits count.</param>
    /// <param name="running">The generators that are on.</param>
    /// <param name="caps">The imports above which demand charges are paid.</param>
    public ResidualCost(MicrogridCase window, Stage stage, IEnumerable<Generator> running, ReadOnlySpan<ImportCap> caps)
    {
        List<Band> bands = [];
        foreach (Generator unit in running)
        {
            double carbon = window.CarbonCost(unit.Co2KgPerKwh);
            LeastKw += unit.PMinKw;
            leastCost += unit.HourlyCostAt(unit.PMinKw) + (carbon * unit.PMinKw);
            bands.AddRange(
                unit.RisingCostPieces().Select(piece => new Band(piece.ToKw - piece.FromKw, piece.PerKwh + carbon))
            );
        }

        double connected = window.Grid is { } grid ? stage.Mean(grid.Connected) : 0;
        if (window.Grid is ScheduledGrid agreed)
        {
            LeastKw += connected * stage.Mean(agreed.ScheduleKw);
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
            LeastKw -= export.Kw;
            leastCost -= export.Kw * export.PerKwh;
            bands.Add(export);
            AddImports(bands, connected * stage.Mean(market.ImportLimitKw), price, caps);
        }

        bands.AddRange(
            window
                .Loads.Where(load => load.Kind == LoadKind.Interruptible)
                .GroupBy(load => load.PenaltyPerKwh ?? window.Penalties.Interruptible, load => stage.Mean(load.PKw))
                .Select(alike => new Band(alike.Sum(), alike.Key, IsLastResort: true))
        );

        // Curtailing is the way to supply less than the least, unless a source pays to be turned down.
        double dearest =
            PriceCeiling.Ratio
            * bands.Select(band => Math.Abs(band.PerKwh)).DefaultIfEmpty(double.PositiveInfinity).Max();
        SurplusPerKwh = -window.Penalties.RenewablePerKwh;
        Bands =
        [
            .. bands.Where(band => band.Kw > 0).OrderBy(band => band.PerKwh),
            new(
                double.PositiveInfinity,
                Math.Min(window.Penalties.Critical, dearest > 0 ? dearest : double.PositiveInfinity),
                IsLastResort: true
            ),
        ];
        SurplusPerKwh = Math.Min(SurplusPerKwh, Bands[0].PerKwh);
    }

    public double LeastKw { get; }

    /// <summary>The price of a kWh below <see cref="LeastKw"/>, which is not positive.</summary>
    public double SurplusPerKwh { get; }

    /// <summary>The last band is critical load that is not served, and has no end.</summary>
    public Band[] Bands { get; }

    public double At(double residualKw)
    {
        double cost = leastCost,
            kw = residualKw - LeastKw;
        for (int band = 0; kw > 0; kw -= Bands[band++].Kw)
        {
            cost += Math.Min(kw, Bands[band].Kw) * Bands[band].PerKwh;
        }

        return residualKw < LeastKw ? cost + ((residualKw - LeastKw) * SurplusPerKwh) : cost;
    }

    private static void AddImports(List<Band> bands, double limitKw, double price, ReadOnlySpan<ImportCap> caps)
    {
        (double fromKw, bool isCharged) = (0, false);
        foreach ((double capKw, double perKwh) in caps.ToArray().OrderBy(cap => cap.Kw).Append(new(limitKw, 0)))
        {
            double toKw = Math.Clamp(capKw, fromKw, limitKw);
            bands.Add(new(toKw - fromKw, price, isCharged));
            (fromKw, price, isCharged) = (toKw, price + perKwh, true);
        }
    }

    /// <summary>
    /// Power at one price. A last resort raises a demand charge's peak, or sheds load. A surplus would otherwise be
    /// exported or curtailed.
    /// </summary>
    internal readonly record struct Band(double Kw, double PerKwh, bool IsLastResort = false, bool IsSurplus = false);
}

/// <summary>An import above which each kWh costs more, because it raises the peak of a demand charge.</summary>
internal readonly record struct ImportCap(double Kw, double PerKwh);
