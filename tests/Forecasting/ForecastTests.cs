using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Forecasting;

public sealed class ForecastTests : Workspace
{
    private const int Day = 288;

    private const string Market =
        """ "start": "2026-01-01T00:00", "grid": {"import_price": 0.1, "import_limit_kw": 100} """;

    private static readonly Dictionary<string, double[]> Year = SyntheticYear.Columns(loads: 1, solar: 1, wind: 1);

    [Test]
    public void The_var_beats_persistence_for_load_and_solar_and_matches_it_for_wind()
    {
        Dictionary<string, ForecastError> errors = Errors(Site(Year), from: 100 * Day, steps: 6 * Day);
        Assert.That(errors["load_1"].Mae, Is.LessThan(0.9 * errors["load_1"].PersistenceMae));
        Assert.That(errors["pv_1"].Mae, Is.LessThan(0.9 * errors["pv_1"].PersistenceMae));
        Assert.That(errors["wind_1"].Mae, Is.LessThan(1.01 * errors["wind_1"].PersistenceMae));
    }

    [Test]
    public void It_is_persistence_until_it_has_two_days()
    {
        Assert.That(
            Errors(Site(Year), from: 0, steps: 2 * Day).Values,
            Has.Count.EqualTo(3).And.All.Matches<ForecastError>(error => error!.Mae == error.PersistenceMae)
        );
        Assert.That(
            Errors(Site(Year), from: 0, steps: 3 * Day)["pv_1"],
            Is.Not.Matches<ForecastError>(error => error!.Mae == error.PersistenceMae)
        );
    }

    [Test]
    public void A_series_learns_from_another_that_leads_it()
    {
        double[] upwind = Year["wind_1"][..(6 * Day)];
        MicrogridCase site = Site(new() { ["wind_near"] = upwind[2..], ["wind_far"] = upwind[..^2] }) with
        {
            HorizonSteps = 2,
        };
        ForecastError far = Errors(site, from: 5 * Day, steps: 100)["wind_far"];
        Assert.That(far.Mae, Is.LessThan(0.5 * far.PersistenceMae));
    }

    [Test]
    public void Hundreds_of_series_with_spikes_and_flat_lines_all_get_forecasts_in_range()
    {
        Random random = new(1);
        Dictionary<string, double[]> columns = Enumerable
            .Range(0, 200)
            .ToDictionary(
                number => $"load_{number}",
                number =>
                    Year["load_1"]
                        [(number * Day)..((number + 4) * Day)]
                        .Select(value =>
                            number % 50 == 0 ? number
                            : random.Next(300) == 0 ? 100
                            : value
                        )
                        .ToArray()
            );
        MicrogridCase site = Site(columns);
        CaseTimeline timeline = new(site);
        MicrogridCase forecast = new SimulatedForecasts(site, timeline, new() { Steps = 1 }, null, 3 * Day).Forecast(
            timeline.Window(3 * Day, 12)
        );
        Assert.That(forecast.Loads[50].PKw.Entries, Is.All.EqualTo(50));
        Assert.That(
            forecast
                .Loads.Where(
                    (load, number) => number % 50 != 0 && !columns[load.Name].AsSpan((3 * Day) - 1, 1).Contains(100)
                )
                .SelectMany(load => load.PKw.Entries),
            Is.Not.Empty.And.All.InRange(0, 2)
        );
    }

    [Test]
    public void Changing_the_future_never_changes_an_earlier_decision()
    {
        const int First = (20 * Day) + 138,
            Known = 8;
        MicrogridCase small = BundledExamples.Load("small");
        double[][] asItWas = Dispatch(Year),
            changed = Dispatch(
                Year.ToDictionary(
                    column => column.Key,
                    column => column.Value.Select((value, row) => row < First + Known ? value : 0.7 * value).ToArray()
                )
            );
        Assert.That(changed[..Known], Is.EqualTo(asItWas[..Known]));
        Assert.That(changed[Known], Is.Not.EqualTo(asItWas[Known]));

        double[][] Dispatch(Dictionary<string, double[]> columns)
        {
            columns = new(columns) { ["load_2"] = columns["load_1"], ["load_3"] = columns["load_1"] };
            SolveOptions solve = new() { Start = new(new DateTime(2020, 1, 1).AddMinutes(5 * First)) };
            ClosedLoop run = ClosedLoop.Run(
                small with
                {
                    Series = SeriesSet.FromColumns(new(new(2020, 1, 1)), 5, columns),
                },
                new() { Steps = Known + 1, Solve = solve }
            );
            return
            [
                .. run.Steps.Select(step => step.Dispatch.Devices.Values.Select(device => device.PKw[0]).ToArray()),
            ];
        }
    }

    [Test]
    public void A_forecaster_of_ones_own_sees_only_the_past_and_is_scored_beside_persistence()
    {
        List<double[]> seen = [];
        Custom trend = new(request =>
        {
            seen.Add(request.Series.Single().Past.ToArray());
            return
            [
                [.. Enumerable.Range(1, request.Steps).Select(lead => seen[^1][^1] + (10 * lead))],
            ];
        });
        MicrogridCase site = ClosedLoop.Hourly(Market + """, "loads": [{"name": "town", "p_kw": [10, 20, 30, 40]}]""");
        SimulationSummary summary = new Simulation(
            site,
            new()
            {
                Steps = 2,
                Forecaster = trend,
                Solve = new() { Start = Timestamp.Parse("2026-01-01T01:00") },
            }
        ).Run();
        Assert.That(seen, Is.EqualTo(new double[][] { [10], [10, 20] }));
        Assert.That(summary.ForecastErrors["town"], Is.EqualTo(new ForecastError(0, 0, 15, Math.Sqrt(250))));
    }

    [Test]
    public void A_forecaster_that_answers_in_the_wrong_shape_stops_a_simulation_but_not_a_controller()
    {
        MicrogridCase site = ClosedLoop.Hourly(Market + """, "loads": [{"name": "town", "p_kw": [10, 20]}]""");
        Custom broken = new(_ => []);
        Assert.That(
            () => new Simulation(site, new() { Steps = 1, Forecaster = broken }).Run(),
            Throws.TypeOf<InputException>().With.Message.Contains("1 series of 2 values")
        );

        ControlAnswer answer = new Controller(
            site with
            {
                Loads = [new() { Name = "town", PKw = 5 }],
            },
            new() { Forecaster = broken }
        ).Step(Measurements.Parse("""{"time": "2026-01-01T00:00", "devices": {"town": {"p_kw": 7}}}"""));
        Assert.That(answer.Plan.Devices["town"].PKw, Is.EqualTo(new[] { 7.0, 7 }));
        Assert.That(answer.Warnings, Has.One.Contains("forecaster failed"));
    }

    [Test]
    public void A_forecast_file_steers_the_plans_where_it_has_values()
    {
        ClosedLoop
            .Hourly(Market + """, "loads": [{"name": "town", "p_kw": [10, 20, 30]}]""", horizon: 1)
            .Save("site.json");
        File.WriteAllText("mine.csv", "time,Town,other\n2026-01-01T00:00,11,0\n2026-01-01T01:00,22,0\n");
        Outcome outcome = Microgrid("simulate site.json --steps 3 --forecast-file mine.csv --out run");
        Assert.That(outcome.Errors, Does.Contain("'other'").And.Contain("lacks a forecast, first at 2026-01-01T02:00"));
        Assert.That(
            (double?)Json("run/summary.json")["forecast_errors"]!["town"]!["mae"],
            Is.EqualTo((1 + 2 + 10) / 3.0)
        );

        File.WriteAllText("mine.csv", "time,other\n2026-01-01T00:00,0\n2026-01-01T01:00,0\n");
        Assert.That(
            Microgrid("simulate site.json --steps 3 --forecast-file mine.csv"),
            Has.Property("Code").EqualTo(2).And.Property("Errors").Contains("no column")
        );
    }

    private static MicrogridCase Site(Dictionary<string, double[]> columns) =>
        new()
        {
            StepMinutes = 5,
            HorizonSteps = 12,
            Series = SeriesSet.FromColumns(new(new(2020, 1, 1)), 5, columns),
            Loads =
            [
                .. columns
                    .Keys.Where(name => name[0] == 'l')
                    .Select(name => new Load { Name = name, PKw = StepValue.Series(name) }),
            ],
            Renewables =
            [
                .. columns
                    .Keys.Where(name => name[0] != 'l')
                    .Select(name => new Renewable { Name = name, PKw = StepValue.Series(name) }),
            ],
        };

    private static Dictionary<string, ForecastError> Errors(MicrogridCase site, int from, int steps)
    {
        CaseTimeline timeline = new(site);
        SimulatedForecasts forecasts = new(site, timeline, new() { Steps = steps }, null, from);
        for (int step = from; step < from + steps; step++)
        {
            forecasts.Forecast(timeline.Window(step, site.HorizonSteps));
            forecasts.Advance();
        }

        return forecasts.Errors();
    }

    private sealed class Custom(Func<ForecastRequest, double[][]> forecast) : IForecaster
    {
        public IReadOnlyList<double[]> Forecast(ForecastRequest request) => forecast(request);
    }
}
