using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Tariffs;

/// <summary>Bills that are worked out by hand.</summary>
[DefaultFloatingPointTolerance(1e-6)]
public sealed class BillTests
{
    private const string Afternoon = "{'default': 0, 'periods': [{'from': '12:00', 'to': '18:00', 'value': 1}]}";

    // April has 720 hours, so 2 kW make 1,440 kWh.
    [TestCase("'energy': [{'price': 0.1}], 'fixed_per_month': 7, 'fixed_per_day': 0.5", 144, 0, 22, 0)]
    [TestCase("'energy': [{'price': 0.1, 'tiers': [{'above': 1000, 'price': 0.3}]}]", 100 + 132, 0, 0, 0)]
    [TestCase(
        "'energy': [{'price': 0.3, 'tiers': [{'above': 400, 'price': 0.2}, {'above': 1000, 'price': 0.1}]}]",
        120 + 120 + 44,
        0,
        0,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0.1, 'tier_unit': 'kwh_per_day', 'tiers': [{'above': 40, 'price': 0.3}]}]",
        120 + 72,
        0,
        0,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0.2, 'tier_unit': 'kwh_per_kw', 'tiers': [{'above': 200, 'price': 0.1}]}], "
            + "'demand_charges': [{'per_kw': 5}]",
        80 + 104,
        10,
        0,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0.2, 'tier_unit': 'kwh_per_kw_day', 'tiers': [{'above': 10, 'price': 0.1}]}], "
            + "'demand_charges': [{'per_kw': 0}]",
        120 + 84,
        0,
        0,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0}], 'demand_charges': [{'per_kw': 10, 'tiers': [{'above': 0.5, 'price': 4}]}]",
        0,
        5 + 6,
        0,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0}], 'demand_charges': [{'per_kw': 10, 'months': [6, 7]}, {'per_kw': 3, 'months': [4]}]",
        0,
        6,
        0,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0}], "
            + "'demand_charges': [{'per_kw': 10, "
            + "'ratchet': {'share': 0.5, 'lookback_months': 2}}], 'past_peaks_kw': [100, 8, 6]",
        0,
        40,
        0,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0.1}], 'fixed_per_month': 6, 'minimum_per_month': 100, 'minimum_per_day': 3",
        144,
        0,
        6,
        40
    )]
    [TestCase("'energy': [{'price': 0.1}], 'minimum_per_month': 150, 'minimum_per_year': 2400", 144, 0, 0, 56)]
    [TestCase(
        "'energy': [{'price': 0.1, 'tiers': [{'above': 1000, 'price': 0.3}]}], 'kwh_so_far': 900",
        10 + 402,
        0,
        0,
        0
    )]
    // The afternoon has a quarter of the energy, and so of each tier.
    [TestCase(
        $"'energy': [{{'price': 0.1, 'tiers': [{{'above': 1000, 'price': 0.2}}]}}, {{'when': {Afternoon}, "
            + $"'price': 0.4, 'tiers': [{{'above': 1000, 'price': 0.8}}]}}]",
        75 + 66 + 100 + 88,
        0,
        0,
        0
    )]
    // With a limit of its own, it fills its tiers alone.
    [TestCase(
        $"'energy': [{{'price': 0.1}}, {{'when': {Afternoon}, "
            + $"'price': 0.4, 'tiers': [{{'above': 300, 'price': 0.8}}]}}]",
        108 + 120 + 48,
        0,
        0,
        0
    )]
    public void A_month_of_steady_load_is_billed_line_by_line_at_any_step(
        string tariff,
        double energy,
        double demand,
        double standing,
        double minimum
    )
    {
        foreach (int minutes in (int[])[60, 8 * 60, 30 * 24 * 60])
        {
            MicrogridCase site = Case(minutes, "2026-04-01", tariff, "'loads': [{'name': 'shop', 'p_kw': 2}]");
            BillMonth month = Bill.Of(site, new() { Days = 30 }).Months.Single();
            Assert.That(
                new[] { month.Energy, month.Demand, month.Fixed, month.Minimum },
                Is.EqualTo(new[] { energy, demand, standing, minimum })
            );
        }
    }

    [TestCase("'lookback_months': 2", new double[] { 200, 150, 150, 400, 300, 500, 375, 375, 100, 100, 100, 300 })]
    [TestCase("'months': [1, 4, 12]", new double[] { 200, 150, 150, 400, 300, 500, 300, 300, 300, 300, 300, 300 })]
    [TestCase(
        "'months': [1, 4, 12], 'wraps': true",
        new double[] { 300, 300, 300, 400, 300, 500, 300, 300, 300, 300, 300, 300 }
    )]
    public void A_ratchet_bills_a_share_of_earlier_peaks(string ratchet, double[] expected)
    {
        double[] kw = [.. Enumerable.Repeat(100.0, 365)];
        (kw[3], kw[100], kw[170], kw[350]) = (200, 400, 500, 300);
        MicrogridCase site = Case(
            24 * 60,
            "2026-01-01",
            $"'energy': [{{'price': 0}}], 'demand_charges': [{{'per_kw': 1, 'ratchet': {{'share': 0.75, {ratchet}}}}}]"
        );
        Assert.That(Bill.Of(site, new() { GridKw = kw }).Months.Select(month => month.Demand), Is.EqualTo(expected));

        // The optimiser finds the same, though an idle diesel leaves it every peak to choose.
        site = site with
        {
            HorizonSteps = 365,
            Loads = [new() { Name = "mill", PKw = kw }],
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMaxKw = 500,
                    CostPerKwh = 10,
                },
            ],
        };
        Assert.That(
            Engine.Solve(site, new() { Method = "milp", Gap = 1e-9 }).Bound,
            Is.EqualTo(expected.Sum()).Within(1e-4)
        );
    }

    // November exports 720 kWh, December imports 372 and January 744.
    [TestCase("'export': 'net_billing'", new[] { -21.6, 74.4, 148.8 })]
    [TestCase("'export': 'net_metering'", new[] { 0, 0, 148.8 })]
    [TestCase("'export': 'net_metering', 'settlement_month': 3", new[] { 0, 0, 79.2 })]
    public void Export_is_paid_or_rolls_over_until_the_settlement(string rule, double[] expected)
    {
        double[] kw = [.. Enumerable.Repeat(-1.0, 30), .. Enumerable.Repeat(0.5, 31), .. Enumerable.Repeat(1.0, 31)];
        MicrogridCase site = Case(24 * 60, "2025-11-01", $"'energy': [{{'price': 0.2, 'export_price': 0.03}}], {rule}");
        Assert.That(Bill.Of(site, new() { GridKw = kw }).Months.Select(month => month.Total), Is.EqualTo(expected));
    }

    [Test]
    public void A_surplus_stays_in_its_hours_when_its_season_ends()
    {
        string Peak(int month) =>
            $"{{'default': 0, 'periods': [{{'months': [{month}], 'from': '12:00', 'to': '00:00', 'value': 1}}]}}";
        MicrogridCase site = Case(
            12 * 60,
            "2026-09-30",
            $"'export': 'net_metering', 'energy': [{{'price': 0.1}}, {{'price': 0.5, 'when': {Peak(9)}}}, "
                + $"{{'price': 0.3, 'when': {Peak(10)}}}]"
        );
        Bill bill = Bill.Of(site, new() { GridKw = [1, -2, 1, 3] });
        Assert.That(bill.Months.Select(month => month.Total), Is.EqualTo(new[] { 1.2, 1.2 + 3.6 }));
        Assert.That(bill.Months.Select(month => month.SurplusKwh), Is.EqualTo(new[] { 24.0, 0 }));
    }

    [Test]
    public void Months_are_local_and_a_part_of_one_pays_its_share_of_the_fixed_charge()
    {
        MicrogridCase site = Case(
            60,
            "2026-03-01",
            "'energy': [{'price': 1}], 'fixed_per_month': 720",
            "'time_zone': 'Europe/Berlin', 'loads': [{'name': 'shop', 'p_kw': 1}]"
        );
        Bill bill = Bill.Of(site, new() { Days = 32 });
        Assert.That(bill.Months.Select(month => month.Energy), Is.EqualTo(new[] { 743.0, 25 }));
        Assert.That(bill.Months.Select(month => month.Fixed), Is.EqualTo(new[] { 720.0, 25 }));
        Assert.That(bill.Warnings, Has.One.Contains("Only part of 2026-04"));
    }

    // 40 kWh are needed, and the diesel's cost 0.2 each.
    [TestCase("'energy': [{'price': 0.1, 'tiers': [{'above': 15, 'price': 0.3}]}]", 1.5 + 5, 0)]
    [TestCase("'energy': [{'price': 0.3, 'tiers': [{'above': 15, 'price': 0.1}]}]", 4.5 + 2.5, 1)]
    [TestCase("'energy': [{'price': 0.3, 'tiers': [{'above': 25, 'price': 0.1}]}]", 8, 1)]
    [TestCase("'energy': [{'price': 0.3, 'tiers': [{'above': 50, 'price': 0.1}]}]", 8, 0)]
    [TestCase("'energy': [{'price': 0.3}], 'minimum_per_day': 36", 6 + 4, 0)]
    [TestCase(
        "'energy': [{'price': 0.1}], 'demand_charges': [{'per_kw': 0.1, 'tiers': [{'above': 6, 'price': 1}]}]",
        2.4 + 0.6 + 3.2,
        0
    )]
    [TestCase(
        "'energy': [{'price': 0.1}], 'demand_charges': [{'per_kw': 1, 'tiers': [{'above': 3, 'price': 0}]}]",
        4 + 3,
        1
    )]
    [TestCase(
        "'energy': [{'price': 0.1}], 'demand_charges': [{'per_kw': 1, 'ratchet': {'share': 0.5}}], "
            + "'past_peaks_kw': [14]",
        2.8 + 7 + 2.4,
        0
    )]
    public void The_optimiser_weighs_each_charge_and_needs_a_binary_only_for_a_falling_tier_in_reach(
        string tariff,
        double cost,
        int binaries
    )
    {
        MicrogridCase site = Site(
            60,
            4,
            $"'start': '2026-04-01', 'grid': {{'tariff': {{{tariff}}}, 'export_limit_kw': 0}}, "
                + $"'loads': [{{'name': 'shop', 'p_kw': 10}}], "
                + "'generators': [{'name': 'diesel', 'p_max_kw': 10, 'cost_per_kwh': 0.2}]"
        );
        CostsInEveryMethod(site, cost);
        Formulation model = Agreement.Formulate(site);
        Assert.That(
            model.Variables.Count(each => each.IsBinary && model.Owners[each.Key.Owner] == "grid"),
            Is.EqualTo(binaries)
        );
    }

    [TestCase("'energy': []", "grid.tariff.energy: must have from 1")]
    [TestCase("'fixed_per_month': 3", "grid.tariff.energy: is required")]
    [TestCase("'energy': [{'price': 1}, {'price': 2}]", "grid.tariff.energy[1].when: is needed")]
    [TestCase(
        "'energy': [{'price': 1, 'tiers': [{'above': 5, 'price': 2}, {'above': 5, 'price': 3}]}]",
        "energy[0].tiers[1].above"
    )]
    [TestCase(
        "'energy': [{'price': [1, 2], 'tiers': [{'above': 5, 'price': 2}]}]",
        "energy[0].price: must be one number"
    )]
    [TestCase("'energy': [{'price': [1, 2]}], 'export': 'net_metering'", "energy[0].price: must be one number")]
    [TestCase(
        "'energy': [{'price': 1, 'tier_unit': 'kwh_per_kw', 'tiers': [{'above': 5, 'price': 2}]}]",
        "energy[0].tier_unit"
    )]
    [TestCase("'energy': [{'price': 1}], 'label': 'a'", "grid.tariff.label")]
    [TestCase(
        "'energy': [{'price': 1}]}, 'demand_charge_per_kw': 3, 'description': {",
        "grid.demand_charge_per_kw: cannot stand beside"
    )]
    public void A_faulty_tariff_is_refused_by_its_field(string tariff, string message) =>
        Assert.That(
            () => Case(60, "2026-04-01", tariff),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );

    [Test]
    public void A_bill_warns_if_its_steps_hide_the_peaks_of_finer_data([Values(15, 60)] int minutes)
    {
        MicrogridCase site = Case(
            minutes,
            "2026-04-01",
            "'energy': [{'price': 0}], 'demand_charges': [{'per_kw': 1}]"
        ) with
        {
            Series = SeriesSet.FromColumns(
                Timestamp.Parse("2026-04-01"),
                15,
                new Dictionary<string, double[]> { ["kw"] = [1, 5, 1, 1] }
            ),
            Loads = [new() { Name = "shop", PKw = StepValue.Series("kw") }],
        };
        Bill bill = Bill.Of(site);
        Assert.That(bill.Total, Is.EqualTo(minutes == 15 ? 5.0 : 2.0));
        Assert.That(
            bill.Warnings.Any(warning => warning.Contains("are finer", StringComparison.Ordinal)),
            Is.EqualTo(minutes == 60)
        );
    }

    private static MicrogridCase Case(int minutes, string start, string tariff, string more = "'loads': []") =>
        MicrogridCase.Parse(
            CaseText.Requote(
                $"{{'step_minutes': {minutes}, "
                    + $"'horizon_steps': 1, 'start': '{start}', 'grid': {{'tariff': {{{tariff}}}}}, {more}}}"
            )
        );
}
