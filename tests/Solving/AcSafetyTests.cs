namespace MicrogridEngine.Tests.Solving;

/// <summary>By default a schedule's voltages and line flows hold under the AC power flow.</summary>
public sealed class AcSafetyTests
{
    private const string Market = "'grid': {'import_price': 0.3, 'import_limit_kw': 500}";
    private const string Local = "'generators': [{'name': 'local', 'bus': 'b', 'p_max_kw': 200, 'cost_per_kwh': 0.6}]";

    [Test]
    public void A_low_voltage_is_held([Values("auto", "steps", "devices", "milp", "trad")] string method)
    {
        MicrogridCase site = Lane("'v_min_pu': 0.9", "", 100, Local);
        SolveResult safe = Engine.Solve(site, new() { Method = method }),
            lossless = Engine.Solve(site, new() { Method = method, AcSafe = false });

        Assert.That(PowerFlow.OfSchedule(site, lossless.Schedule!).VoltagesPu["b"], Is.All.LessThan(0.893));
        Assert.That(PowerFlow.OfSchedule(site, safe.Schedule!).VoltagesPu["b"], Is.All.InRange(0.9, 0.9005));
        Assert.That(safe.Bound, Is.EqualTo(lossless.Bound));
    }

    [Test]
    public void A_line_carries_its_own_losses_within_its_limit()
    {
        MicrogridCase site = Lane("'v_min_pu': 0.5", ", 'limit_kw': 60", 100, Local);
        Schedule safe = Engine.Solve(site).Schedule!,
            lossless = Engine.Solve(site, new() { AcSafe = false }).Schedule!;

        Assert.That(
            PowerFlow.OfSchedule(site, lossless).Violations.Select(violation => violation.Limit),
            Is.Not.Empty.And.All.EqualTo("line")
        );
        Assert.That(safe.Grid.PKw[0] + PowerFlow.OfSchedule(site, safe).LossKw[0], Is.InRange(58.5, 60));
    }

    [Test]
    public void A_feeder_that_would_collapse_is_relieved()
    {
        // The lossless model carries 250 kW at 0.61 pu, but the line can deliver no more than 189.
        MicrogridCase site = Lane("'v_min_pu': 0.5", "", 250, Local);
        Assert.That(PowerFlow.OfSchedule(site, Engine.Solve(site).Schedule!).Violations, Is.Empty);
    }

    [Test]
    public void A_case_is_called_infeasible_only_where_that_is_proved()
    {
        // The store could hold the voltage in any one step, so only the tightened limits speak against this case.
        const string Store =
            "'storage': [{'name': 'cell', 'bus': 'b', 'charge_kw': 0, 'discharge_kw': 20, 'e_initial_kwh': 5, "
            + "'e_max_kwh': 5}]";
        SolveResult unproved = Engine.Solve(Lane("'v_min_pu': 0.9", "", 75, Store));

        Assert.That((unproved.Status, unproved.Schedule), Is.EqualTo((SolveStatus.NoSchedule, (Schedule?)null)));
        Assert.That(unproved.Message, Does.Contain("AC power flow").And.Contain("voltage at bus"));
        Assert.That(
            Engine.Solve(Lane("'v_min_pu': 0.9", "", 75, "'generators': []")).Status,
            Is.EqualTo(SolveStatus.Infeasible)
        );
    }

    [Test]
    public void No_random_site_gets_a_schedule_that_breaks_a_limit_under_ac()
    {
        int relieved = 0;
        Seeded.Check(RandomSite.UpTo(3), 150, site =>
        {
            SolveResult safe = Engine.Solve(site),
                lossless = Engine.Solve(site, new() { AcSafe = false });
            if (site.Network is not null && safe.Schedule is { } schedule)
            {
                Assert.That(PowerFlow.OfSchedule(site, schedule).Violations, Is.Empty);
                Assert.That(
                    safe.Bound,
                    Is.LessThanOrEqualTo(lossless.Objective!.Value + (1e-9 * Math.Abs(lossless.Objective.Value)))
                );
                relieved += PowerFlow.OfSchedule(site, lossless.Schedule!).Violations.IsEmpty ? 0 : 1;
            }
        });
        Assert.That(relieved, Is.GreaterThan(3));
    }

    private static MicrogridCase Lane(string limits, string rating, double loadKw, string devices) =>
        CaseText.Parse(
            $"'network': {{'base_kv': 0.4, 'root': 'a', {limits}, 'lines': [{{'from': 'a', 'to': 'b', 'r_ohm': "
                + $"0.2, 'x_ohm': 0.1{rating}}}]}}, "
                + $"{Market}, {devices}, 'loads': [{{'name': 'farm', 'bus': 'b', 'p_kw': {loadKw}}}]"
        );
}
