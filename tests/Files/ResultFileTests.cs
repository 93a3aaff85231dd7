using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

internal sealed class ResultFileTests
{
    private static readonly SolveResult Emergency = new()
    {
        Status = SolveStatus.Emergency,
        Message = "Short.",
        Bound = double.PositiveInfinity,
        Seconds = 0.5,
        Method = "steps",
        Root = new(1.5, 9, 0.25),
        Nodes = 3,
        Warnings = ["Careful."],
        Start = Timestamp.Parse("2024-01-01T00:00+01:00"),
        StepMinutes = 15,
        Schedule = new()
        {
            Grid = new() { PKw = [-0.0, 1 / 3.0], QKvar = [0, 0] },
            Devices = new Dictionary<string, DeviceSchedule>
            {
                ["diesel"] = new()
                {
                    PKw = [0, 5],
                    QKvar = [0, 1],
                    On = [false, true],
                },
                ["battery"] = new()
                {
                    PKw = [1, -1],
                    QKvar = [0, 0],
                    EKwh = [2, double.NaN],
                },
            },
        },
        Report = new()
        {
            Objective = 7,
            Costs = new Dictionary<string, double> { ["generation"] = 7 },
            Violations = [new(1, Limits.CriticalLoad, "clinic", 4, "kW")],
            VoltagesPu = new Dictionary<string, ImmutableArray<double>> { ["a"] = [1, 1] },
            Lines = [new("a", "b", [1, 2], [3, 4])],
            ShedKwh = 2,
            UnservedKwh = 1,
        },
        PricesPerKwh = new Dictionary<string, ImmutableArray<double>> { ["a"] = [0.25, 100] },
    };

    [Test]
    public void A_result_is_written_in_the_documented_format()
    {
        JsonNode? expected = JsonNode.Parse(
            Requote(
                """
                {'format': 1, 'status': 'emergency', 'message': 'Short.', 'objective': 7, 'bound': null, 'gap': null, 'seconds': 0.5, 'method': 'steps',
                 'root': {'bound': 1.5, 'iterations': 9, 'pricing_rounds': 0, 'seconds': 0.25}, 'nodes': 3, 'warnings': ['Careful.'],
                 'start': '2024-01-01T00:00:00+01:00', 'step_minutes': 15, 'costs': {'generation': 7},
                 'shed_kwh': 2, 'curtailed_kwh': 0, 'vehicle_shortfall_kwh': 0, 'discomfort_c_hours': 0, 'fuel_litres': 0, 'co2_kg': 0, 'reserve_shortfall_kwh': 0,
                 'device_costs': {}, 'demand_peaks': [], 'unserved_kwh': 1,
                 'violations': [{'step': 1, 'limit': 'critical_load', 'where': 'clinic', 'amount': 4, 'unit': 'kW'}],
                 'grid': {'p_kw': [0, 0.3333333333333333], 'q_kvar': [0, 0]},
                 'devices': {'diesel': {'p_kw': [0, 5], 'q_kvar': [0, 1], 'on': [0, 1]}, 'battery': {'p_kw': [1, -1], 'q_kvar': [0, 0], 'e_kwh': [2, null]}},
                 'buses': {'a': {'v_pu': [1, 1], 'price_per_kwh': [0.25, 100]}}, 'lines': [{'from': 'a', 'to': 'b', 'p_kw': [1, 2], 'q_kvar': [3, 4]}]}
                """
            )
        );

        Assert.That(JsonNode.DeepEquals(JsonNode.Parse(Emergency.ToJson()), expected), Emergency.ToJson());
        Assert.That(Emergency.ToJson(), Does.Not.Contain("[-0"));
    }

    [Test]
    public void A_saved_schedule_is_read_back_exactly()
    {
        using ScratchFolder folder = new();
        Emergency.Save(folder.PathOf("result.json"));

        Schedule schedule = ScheduleFile.Load(folder.PathOf("result.json"), out Timestamp? start);

        Assert.That(start, Is.EqualTo(Emergency.Start));
        Assert.That((Emergency with { Schedule = schedule }).ToJson(), Is.EqualTo(Emergency.ToJson()));
    }

    [Test]
    public void With_no_schedule_every_amount_is_null()
    {
        JsonObject whole = JsonNode.Parse((Emergency with { Status = SolveStatus.Feasible }).ToJson())!.AsObject(),
            bare = JsonNode.Parse(new SolveResult().ToJson())!.AsObject();

        Assert.That(
            whole.Where(field => field.Value?.GetValueKind() == JsonValueKind.Number).Select(field => field.Key),
            Is.SubsetOf(bare.Select(field => field.Key))
        );
        Assert.That(new[] { bare["shed_kwh"], bare["vehicle_shortfall_kwh"] }, Is.All.Null);
    }

    [Test]
    public void A_result_with_no_schedule_says_why_it_cannot_be_checked()
    {
        using ScratchFolder folder = new();
        new SolveResult { Status = SolveStatus.NoSchedule }.Save(folder.PathOf("result.json"));

        Assert.That(
            Refusal(() => Schedule.Load(folder.PathOf("result.json"))),
            Does.Contain("holds no schedule; its status is 'no_schedule'")
        );
    }

    [Test]
    public void Another_solvers_file_may_have_near_whole_statuses_other_fields_and_no_reactive_power()
    {
        DeviceSchedule unit = Read(
            "{'rows': 5, 'grid': {'p_kw': [0, 0]}, 'devices': {'g': {'p_kw': [0, 2], 'on': [-1e-9, 0.999999], "
                + "'fuel': 1}}}"
        ).Devices["g"];

        Assert.That(unit.On, Is.EqualTo(new[] { false, true }));
        Assert.That(unit.QKvar, Is.EqualTo(new[] { 0, 0 }));
    }

    [TestCase("{'format': 2}", "this is format 2")]
    [TestCase("{'devices': {}}", "grid: is required")]
    [TestCase("{'devices': {'g': {}}}", "devices[\"g\"].p_kw: is required")]
    [TestCase("{'devices': {'g': {'p_kw': 3}}}", "devices[\"g\"].p_kw: expected a list")]
    [TestCase("{'devices': {'g': {'p_kw': [1], 'on': [0.5]}}}", "devices[\"g\"].on[0]: expected 0 or 1, but found 0.5")]
    [TestCase("{'devices': {'g': {'p_kw': [1]}, 'g': {'p_kw': [2]}}}", "devices[\"g\"]: is given twice")]
    public void A_bad_result_is_refused(string text, string message) =>
        Assert.That(Refusal(() => Read(text)), Does.Contain("result.json: ").And.Contain(message));

    private static Schedule Read(string text)
    {
        using ScratchFolder folder = new();
        return Schedule.Load(folder.Write("result.json", Requote(text)));
    }
}
