using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>
/// The link to the main grid: a <see cref="ScheduledGrid"/> or a <see cref="MarketGrid"/>. Import is positive.
/// </summary>
public abstract partial record Grid
{
    internal const string ReservedName = "grid";

    private protected const string ConnectedDescription =
        "1 in each step in which the link is up. A 0 islands the site.";

    private protected Grid() { }

    /// <summary>1 in each step in which the link is up. A 0 islands the site.</summary>
    public StepValue Connected { get; init; } = 1;

    /// <inheritdoc cref="Device.MapValues"/>
    internal abstract Grid MapValues(ValueMap map);

    /// <inheritdoc cref="Device.ValidateSteps"/>
    internal virtual void ValidateSteps(int steps) => OnOff.ValidateSteps("connected", Connected, steps);

    private protected StepValue MapConnected(ValueMap map) => OnOff.Map(map, "connected", Connected, partStep: 0);
}

/// <summary>An exchange that was agreed beforehand and must be met exactly.</summary>
public sealed partial record ScheduledGrid : Grid
{
    /// <summary>The active power imported.</summary>
    public StepValue ScheduleKw { get; init; }

    /// <summary>The reactive power imported.</summary>
    public StepValue ScheduleKvar { get; init; }

    internal static FieldTable<ScheduledGrid> Fields { get; } =
        new FieldTable<ScheduledGrid>(new())
            .Optional(
                "schedule_kw",
                Value,
                g => g.ScheduleKw,
                (g, v) => g with { ScheduleKw = v },
                "The active power imported."
            )
            .Optional(
                "schedule_kvar",
                Value,
                g => g.ScheduleKvar,
                (g, v) => g with { ScheduleKvar = v },
                "The reactive power imported."
            )
            .Optional(
                "connected",
                OnOffValue,
                g => g.Connected,
                (g, v) => g with { Connected = v },
                ConnectedDescription
            );

    internal override Grid MapValues(ValueMap map) =>
        this with
        {
            ScheduleKw = map("schedule_kw", ScheduleKw),
            ScheduleKvar = map("schedule_kvar", ScheduleKvar),
            Connected = MapConnected(map),
        };
}

/// <summary>Energy bought and sold at prices of any sign, never both in one step.</summary>
public sealed partial record MarketGrid : Grid
{
    internal const string PlainChargeField = "demand_charge_per_kw";

    private const double AmpleKw = 1e9;

    /// <summary>A market with prices of its own.</summary>
    public MarketGrid() { }

    /// <summary>A market that is billed by a tariff. Unless they are set, import and export have no limit.</summary>
    [SetsRequiredMembers]
    public MarketGrid(Tariff tariff) => (Tariff, ImportLimitKw) = (tariff, AmpleKw);

    /// <summary>The utility's tariff, which takes the place of the prices and the demand charges.</summary>
    public Tariff? Tariff { get; init; }

    /// <summary>The price of a kWh imported.</summary>
    public required StepValue ImportPrice { get; init; }

    /// <summary>The most that may be imported.</summary>
    public required StepValue ImportLimitKw { get; init; }

    /// <summary>What a kWh exported earns. The default is 0.</summary>
    public StepValue? ExportPrice { get; init; }

    /// <summary>
    /// The most that may be exported: by default the import limit if there is an export price or a tariff, else 0.
    /// </summary>
    public StepValue? ExportLimitKw { get; init; }

    /// <summary>The most reactive power exchanged either way, or null for no limit.</summary>
    public double? QLimitKvar { get; init; }

    /// <summary>The price of each kW by which a calendar month's highest import rises.</summary>
    public double DemandChargePerKw { get; init; }

    /// <summary>The highest import that is already paid for in the month of step 0.</summary>
    public double PeakSoFarKw { get; init; }

    /// <summary>Further charges, each with its own hours, intervals and peak.</summary>
    public ImmutableArray<DemandCharge> DemandCharges { get; init; } = [];

    /// <summary>The CO2 of the energy imported. Export earns no credit.</summary>
    public StepValue Co2KgPerKwh { get; init; }

    /// <summary>
    /// Whether the prices and the demand charges are its tariff's <see cref="MarginalPrices"/>, as in any window.
    /// </summary>
    internal bool HasMarginalPrices { get; init; }

    /// <summary>
    /// Whether it is billed at those prices rather than by its tariff, as the plans of closed loop are.
    /// </summary>
    internal bool IsBilledAtTheMargin { get; init; }

    /// <summary>What it is billed by. Plain prices and charges are a tariff too.</summary>
    internal Tariff Billed =>
        Tariff is not null && !IsBilledAtTheMargin
            ? Tariff
            : new()
            {
                Energy = [new() { Price = ImportPrice, ExportPrice = ExportPrice ?? 0 }],
                DemandCharges = [.. Charges],
            };

    /// <summary>Every demand charge, named by its field.</summary>
    internal IEnumerable<DemandCharge> Charges =>
        [
            .. DemandChargePerKw > 0
                ?
                [
                    new()
                    {
                        Field = PlainChargeField,
                        IsByStep = true,
                        PerKw = DemandChargePerKw,
                        PeakSoFarKw = PeakSoFarKw,
                    },
                ]
                : (DemandCharge[])[],
            .. DemandCharges.Select(
                (charge, index) => charge with { Field = charge.Field ?? DemandCharge.FieldAt(index) }
            ),
        ];

    internal StepValue ExportLimit => ExportLimitKw ?? (ExportPrice is null && Tariff is null ? 0 : ImportLimitKw);

    internal static FieldTable<MarketGrid> Fields { get; } =
        new FieldTable<MarketGrid>(new() { ImportPrice = 0, ImportLimitKw = AmpleKw })
            .Required(
                "import_price",
                Value,
                g => g.ImportPrice,
                (g, v) => g with { ImportPrice = v },
                "The price of a kWh imported."
            )
            .Unless("tariff")
            .Required(
                "import_limit_kw",
                NotNegativeValue,
                g => g.ImportLimitKw,
                (g, v) => g with { ImportLimitKw = v },
                "The most that may be imported."
            )
            .Unless("tariff")
            .Optional(
                "tariff",
                Tariff.Fields.OrAbsent(),
                g => g.Tariff,
                (g, v) => g with { Tariff = v },
                "The utility's tariff, which takes the place of the prices and the demand charges."
            )
            .Optional(
                "export_price",
                Value.OrNone(),
                g => g.ExportPrice,
                (g, v) => g with { ExportPrice = v },
                "What a kWh exported earns; by default 0."
            )
            .Optional(
                "export_limit_kw",
                NotNegativeValue.OrNone(),
                g => g.ExportLimitKw,
                (g, v) => g with { ExportLimitKw = v },
                "The most that may be exported: "
                    + "by default the import limit if there is an export price or a tariff, else 0."
            )
            .Optional(
                "q_limit_kvar",
                NotNegative.OrNone(),
                g => g.QLimitKvar,
                (g, v) => g with { QLimitKvar = v },
                "The most reactive power exchanged either way. By default there is no limit."
            )
            .Optional(
                "connected",
                OnOffValue,
                g => g.Connected,
                (g, v) => g with { Connected = v },
                ConnectedDescription
            )
            .Optional(
                PlainChargeField,
                NotNegative,
                g => g.DemandChargePerKw,
                (g, v) => g with { DemandChargePerKw = v },
                "The price of each kW by which a calendar month's highest import rises."
            )
            .Optional(
                "peak_so_far_kw",
                NotNegative,
                g => g.PeakSoFarKw,
                (g, v) => g with { PeakSoFarKw = v },
                "The highest import that is already paid for in the month of step 0."
            )
            .Optional(
                "demand_charges",
                DemandCharge.Fields.List(),
                g => g.DemandCharges,
                (g, v) => g with { DemandCharges = v },
                "Further charges, each on the mean import over intervals of the clock."
            )
            .Optional(
                "co2_kg_per_kwh",
                NotNegativeValue,
                g => g.Co2KgPerKwh,
                (g, v) => g with { Co2KgPerKwh = v },
                "The CO2 of the energy imported."
            )
            .Rules(market => market.ValidateCharges());

    internal override Grid MapValues(ValueMap map) =>
        this with
        {
            Connected = MapConnected(map),
            ImportPrice = map("import_price", ImportPrice),
            ImportLimitKw = map("import_limit_kw", ImportLimitKw),
            ExportPrice = ExportPrice is { } price ? map("export_price", price) : ExportPrice,
            ExportLimitKw = ExportLimitKw is { } limit ? map("export_limit_kw", limit) : ExportLimitKw,
            Co2KgPerKwh = map("co2_kg_per_kwh", Co2KgPerKwh),
            DemandCharges = DemandCharge.MapValues(DemandCharges, "", map),
            Tariff = Tariff?.MapValues(map),
        };

    internal override void ValidateSteps(int steps)
    {
        base.ValidateSteps(steps);
        NotNegative.ValidateSteps("import_limit_kw", ImportLimitKw, steps);
        NotNegative.ValidateSteps("export_limit_kw", ExportLimit, steps);
        NotNegative.ValidateSteps("co2_kg_per_kwh", Co2KgPerKwh, steps);
        DemandCharge.ValidateSteps(DemandCharges, "", steps);
        Tariff?.ValidateSteps(steps);
    }

    /// <summary>The price of a kWh imported, with that of its CO2.</summary>
    internal double WholePrice(MicrogridCase window, int step) =>
        ImportPrice[step] + window.CarbonCost(Co2KgPerKwh[step]);

    /// <summary>The market at its plain prices, with other plain charges.</summary>
    internal MarketGrid WithCharges(IEnumerable<DemandCharge> charges) =>
        this with
        {
            IsBilledAtTheMargin = Tariff is not null,
            DemandChargePerKw = 0,
            DemandCharges = [.. charges],
        };

    private void ValidateCharges()
    {
        string? beside =
            Tariff is null || HasMarginalPrices ? null
            : ImportPrice != 0 ? "import_price"
            : ExportPrice is not null ? "export_price"
            : DemandChargePerKw > 0 ? PlainChargeField
            : PeakSoFarKw > 0 ? "peak_so_far_kw"
            : !DemandCharges.IsEmpty ? "demand_charges"
            : null;
        if (beside is not null)
        {
            throw new FieldException(beside, "cannot stand beside a tariff, which holds all the prices and charges");
        }

        foreach ((int index, DemandCharge charge) in DemandCharges.Index())
        {
            if (charge is not { Tiers.IsEmpty: true, Ratchet: null, Months: null })
            {
                throw new FieldException(
                    DemandCharge.FieldAt(index),
                    "has tiers, a ratchet or months, so it belongs in the demand_charges of a tariff"
                );
            }
        }
    }
}
