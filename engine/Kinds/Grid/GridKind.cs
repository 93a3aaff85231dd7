using System.Collections.Immutable;
using MicrogridEngine.Checking;
using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;

namespace MicrogridEngine.Kinds;

/// <summary>The link to the grid, of which every case has exactly one. An island's carries nothing.</summary>
internal sealed class GridKind()
    : DeviceKind<GridLink>(
        key: Grid.ReservedName,
        title: "Grid",
        sign: PowerSign.Supplies,
        // Its limits are often far above any flow, so it has no size of its own and is checked to the site's tolerance.
        sizeKw: _ => 0,
        check: (link, plan, context, _) => GridCheck.Run(link, plan, context),
        model: device => new GridModel(device),
        control: device => new GridControl(device)
    )
{
    public override CarriedFormat Carried => new("grid", typeof(CarriedPeaks), CarriedPeaksJson.Default);

    public override KindTotal[] Totals =>
        [
            KindTotal.OfPower("grid_kw", Title, TotalRole.Import) with
            {
                Covers = link => link is GridLink { Grid: not null },
            },
            Price("import_price", "Import", market => market.ImportPrice),
            Price("export_price", "Export", market => market.ExportPrice),
        ];

    protected override ImmutableArray<GridLink> ListIn(MicrogridCase site) => [site.Link];

    protected override MicrogridCase WithList(MicrogridCase site, ImmutableArray<GridLink> devices) =>
        site with
        {
            Grid = devices.FirstOrDefault()?.Grid,
        };

    protected override void LocateInList(FieldException fault, int index, GridLink device)
    {
        // The grid is one field of a case, not an entry of a list.
    }

    private static KindTotal Price(string name, string label, Func<MarketGrid, StepValue?> price)
    {
        StepValue? PriceOf(Device link) => link is GridLink { Grid: MarketGrid market } ? price(market) : null;

        return new(name, label, TotalRole.Price, (link, plan) =>
            [.. plan.PKw.Select((_, step) => PriceOf(link)!.Value[step])]
        )
        {
            Covers = link => PriceOf(link) is not null,
        };
    }
}
