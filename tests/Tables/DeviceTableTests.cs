using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

internal sealed class DeviceTableTests
{
    [Test]
    public void Columns_are_matched_mapped_and_filled_from_defaults()
    {
        MicrogridCase site = Read(
            "Garage Nord\n\nAn;Ab;Energy kWh;P max kW;Stellplatz\n14.01.2020 17:30;15.01.2020 "
                + "07:00;1.012,5;;A\n14.01.2020 16:00;14.01.2020 18:00;7;11;B\nSumme;;1.019,5;;\n",
            "'start': '2020-01-14T16:00', 'vehicles': {'table': 'd.csv', 'columns': {'arrival': 'an', "
                + "'departure': 'Ab'}, 'defaults': {'p_max_kw': 7.4}}"
        );

        Assert.That(Stays(site), Is.EqualTo(new[] { ("d-1", 90.0, 900.0), ("d-2", 0, 120) }));
        Assert.That(
            site.Vehicles.Select(car => (car.EnergyKwh, car.PMaxKw)),
            Is.EqualTo(new[] { (1012.5, 7.4), (7, 11) })
        );
        Assert.That(
            new CaseTimeline(site).Warnings(3),
            Has.One.Contains("are ignored: 'Stellplatz'").And.One.Contains("from line 6 on are taken for a footer")
        );
    }

    [Test]
    public void A_remark_at_the_foot_is_no_device(
        [Values("```", "Source: survey", "Exported by hand,", "\nNotes")] string remark
    ) =>
        Assert.That(
            Read($"name,p_kw\na,1\n{remark}\n", "'loads': {'table': 'd.csv'}").Loads.Select(load => load.Name),
            Is.EqualTo(new[] { "a" })
        );

    [Test]
    public void Times_are_shifted_by_days_on_the_clock_of_the_tables_zone() =>
        Assert.That(
            Stays(
                Read(
                    "name,arrival,departure,energy_kwh,p_max_kw\nvan,2024-03-29 22:00,2024-03-30 06:00,9,11\n",
                    "'start': '2024-03-30T20:00Z', 'vehicles': {'table': 'd.csv', 'time_zone': 'Europe/Oslo', "
                        + "'shift_days': 1}"
                )
            ),
            Is.EqualTo(new[] { ("van", 60.0, 60 + (7 * 60.0)) })
        );

    [TestCase("2024-01-01T12:00", 360, 1140)]
    [TestCase("2024-01-01T20:00", -120, 660)]
    public void Times_of_day_span_midnight_and_outlast_saving(string start, double arrives, double departs)
    {
        MicrogridCase site = Parse(
            $"'start': '{start}', 'vehicles': [{{'name': 'v', 'arrival': '18:00', 'departure': '7:00 AM', "
                + $"'energy_kwh': 9, 'p_max_kw': 11}}]"
        );

        Assert.That(Stays(MicrogridCase.Parse(site.ToJson())), Is.EqualTo(new[] { ("v", arrives, departs) }));
    }

    [Test]
    public void Cells_hold_profiles_words_and_json()
    {
        Appliance washer = Read(
            "profile_kw;earliest_minute;deadline_minute\n2 0,5 1;0;180\n",
            "'appliances': {'table': 'd.csv'}"
        )
            .Appliances.Single();
        Load pump = Read(
            "name,kind,shed_reactive_freely,p_kw\n007,Interruptible,yes,\"[1, 2, 3]\"\n",
            "'loads': {'table': 'd.csv'}"
        )
            .Loads.Single();

        Assert.That(washer.ProfileKw, Is.EqualTo(new[] { 2, 0.5, 1 }));
        Assert.That(
            (pump.Name, pump.Kind, pump.ShedReactiveFreely, pump.PKw),
            Is.EqualTo(("007", LoadKind.Interruptible, true, StepValue.PerStep(1, 2, 3)))
        );
    }

    [Test]
    public void A_number_may_have_its_fields_unit() =>
        Assert.That(
            Read("name;p_kw\na;1,5 kW\nb;2kw\n", "'loads': {'table': 'd.csv'}").Loads.Select(load => load.PKw[0]),
            Is.EqualTo(new[] { 1.5, 2 })
        );

    [TestCase("Power (W)", "", "1500")]
    [TestCase("Power [MW]", "", "0.0015")]
    [TestCase("Power (kW)", "", "1.5")]
    [TestCase("Power", ",W\n", "1500")]
    [TestCase("Power (W)", "", "1.5 kW")]
    public void A_power_is_converted_from_the_unit_of_its_column(string heading, string unitsRow, string cell) =>
        Assert.That(
            Read(
                $"name,{heading}\n{unitsRow}a,{cell}\n",
                $"'loads': {{'table': 'd.csv', 'columns': {{'p_kw': '{heading}'}}}}"
            )
                .Loads.Single()
                .PKw[0],
            Is.EqualTo(1.5).Within(1e-12)
        );

    [Test]
    public void A_first_row_with_a_list_is_no_row_of_units() =>
        Assert.That(
            Read("name,p_kw\na,\"[1, 2, 3]\"\nb,4\n", "'loads': {'table': 'd.csv'}").Loads.Select(load => load.Name),
            Is.EqualTo(new[] { "a", "b" })
        );

    [Test]
    public void Energies_prices_and_profiles_are_converted_too()
    {
        Storage battery = Read(
            "charge_kw,discharge_kw,e_initial_kwh,Size (Wh),Wear (EUR/MWh)\n5,5,2,13500,20\n",
            "'storage': {'table': 'd.csv', 'columns': {'e_max_kwh': 'Size (Wh)', 'wear_per_kwh': 'Wear (EUR/MWh)'}}"
        )
            .Storage.Single();
        Appliance washer = Read(
            "Profile (W),earliest_minute,deadline_minute\n2000 500,0,180\n",
            "'appliances': {'table': 'd.csv', 'columns': {'profile_kw': 'Profile (W)'}}"
        )
            .Appliances.Single();

        Assert.That(
            new[] { battery.ChargeKw, battery.EMaxKwh[0], battery.WearPerKwh },
            Is.EqualTo(new[] { 5, 13.5, 0.02 }).Within(1e-12)
        );
        Assert.That(washer.ProfileKw, Is.EqualTo(new[] { 2, 0.5 }).Within(1e-12));
    }

    [TestCase("name,P (W)\na,\"[1, 2, 3]\"\n", ", 'columns': {'p_kw': 'P (W)'}", "is not converted")]
    [TestCase("name,p_kw\na,1 MW\n", "", "expected a number, but found '1 MW'")]
    [TestCase("name,p_kw\na,1\nb,lots\n", "", "d.csv: line 3: column 'p_kw': expected a number, but found 'lots'")]
    [TestCase("name,p_kw\na,1\nb,\n", "", "d.csv: line 3: p_kw: is required")]
    [TestCase("name,p_kw\na,1\nTotal,1\nb,2\n", "", "d.csv: line 3: a sum of the rows above must come last")]
    [TestCase("name,p_kw\na,1\na,2\n", "", "'a' is a duplicate")]
    [TestCase("name,p_kw\na,1,5\n", "", "line 2: the row has 3 cells, but the header has 2")]
    [TestCase("name;p_kw\na;1,234\n", "", "set decimal")]
    [TestCase("name,power\na,1\n", "", "no column holds p_kw, which is required; name one in columns")]
    [TestCase("name,power\na,1\n", ", 'columns': {'p_kw': 'powr'}", "columns.p_kw: there is no column 'powr'")]
    [TestCase("name,p_kw\na,1\n", ", 'defaults': {'knd': 'critical'}", "the nearest known one is 'kind'")]
    public void A_bad_table_is_refused_with_its_place(string table, string settings, string message) =>
        Assert.That(Refusal(() => Read(table, $"'loads': {{'table': 'd.csv'{settings}}}")), Does.Contain(message));

    private static MicrogridCase Read(string table, string fields)
    {
        using ScratchFolder folder = new();
        folder.Write("d.csv", table);
        return MicrogridCase.Parse(With(fields), folder.Root);
    }

    private static IEnumerable<(string, double, double)> Stays(MicrogridCase site) =>
        new CaseTimeline(site).Window(0, 3).Vehicles.Select(car => (car.Name, car.ArriveMinute, car.DepartMinute));
}
