namespace MicrogridEngine.Reports;

/// <summary>The charts of a report, made from the site's totals. A chart with nothing to show is left out.</summary>
internal sealed class Charts(IReadOnlyDictionary<string, double[]> totals)
{
    private static readonly string[] Demands = ["loads_kw", "vehicles_kw", "appliances_kw", "thermal_kw"];

    public static Chart[] Of(Outcome outcome) => outcome.Timeline.Steps == 0 ? [] : [.. new Charts(outcome.Totals).All().Where(chart => chart.Traces.Length > 0)];

    private IEnumerable<Chart> All()
    {
        Trace[] exchanges = [.. Parts("storage_kw", "Storage", Style.Above, Palette.Storage), .. One("grid_kw", "Grid", Style.Above, Palette.Grid),
            .. One("custom_kw", "Custom devices", Style.Above, Palette.Appliances)];
        yield return new("Dispatch", "kW", [
            .. Parts("generators_kw", "Generators", Style.Above, Palette.Generators),
            .. Parts("renewables_kw", "Renewables", Style.Above, Palette.Renewables),
            .. exchanges.Select(trace => trace with { Values = Array.ConvertAll(trace.Values, kw => Math.Max(kw, 0)) }),
            .. exchanges.Select(trace => trace with { Style = Style.Below, Values = Array.ConvertAll(trace.Values, kw => Math.Min(kw, 0)) }).Where(Happens),
            .. Demand()]);

        yield return new("Load by kind", "kW", Demands.Count(totals.ContainsKey) < 2 ? [] : [
            .. One("loads_kw", "Loads", Style.Above, Palette.Loads),
            .. One("vehicles_kw", "Vehicles", Style.Above, Palette.Vehicles),
            .. One("appliances_kw", "Appliances", Style.Above, Palette.Appliances),
            .. One("thermal_kw", "Heating and cooling", Style.Above, Palette.Generators[0])]);

        yield return new("Stored energy", "kWh", [.. Parts("stored_kwh", "Storage", Style.Level, Palette.Distinct)]);

        yield return new("Temperatures", "°C", [
            .. One("t_min_c", "Coldest", Style.Line, Palette.Generators[0], Merge.Least),
            .. One("t_max_c", "Warmest", Style.Band, Palette.Generators[0], Merge.Most)]);

        yield return new("Commitments", "units on", [.. Parts("generators_on", "Generators", Style.Lane, [Palette.Generators[0]], styleOfSum: Style.Line)]);

        yield return new("Reserve", "kW", [
            .. One("headroom_kw", "Headroom", Style.Line, Palette.Storage[0], Merge.Least),
            .. One("reserve_kw", "Wanted", Style.Line, Palette.Alarm, Merge.Most)]);

        yield return new("Prices", "per kWh", [
            .. One("import_price", "Import", Style.Line, Palette.Grid),
            .. One("export_price", "Export", Style.Line, Palette.Renewables[0]),
            .. One("price_min_per_kwh", "Lowest marginal", Style.Line, Palette.Vehicles, Merge.Least),
            .. One("price_max_per_kwh", "Highest marginal", Style.Band, Palette.Vehicles, Merge.Most)]);

        yield return new("Voltage band", "pu", [
            .. One("v_min_pu", "Lowest bus", Style.Line, Palette.Storage[0], Merge.Least),
            .. One("v_max_pu", "Highest bus", Style.Band, Palette.Storage[0], Merge.Most),
            .. One("v_min_limit_pu", "Lower limit", Style.Guide, Palette.Alarm),
            .. One("v_max_limit_pu", "Upper limit", Style.Guide, Palette.Alarm)]);

        yield return new("Shedding and curtailment", "kW", [
            .. One("unserved_kw", "Critical unserved", Style.Line, Palette.Alarm, Merge.Most).Where(Happens),
            .. One("shed_kw", "Load shed", Style.Line, Palette.Vehicles, Merge.Most).Where(Happens),
            .. One("curtailed_kw", "Curtailed", Style.Line, Palette.Renewables[0]).Where(Happens)]);

        yield return new("Emergencies", "", [.. One("emergency", "Emergency", Style.Lane, Palette.Alarm, Merge.Most).Where(Happens)]);

        yield return new("Solve time", "s", [.. One("solve_seconds", "Solve time", Style.Line, Palette.Grid, Merge.Most)]);

        yield return new("Proved gap", "%", [.. One("gap", "Gap", Style.Line, Palette.Grid, Merge.Most).Select(gap => gap with { Values = Array.ConvertAll(gap.Values, share => 100 * share) })]);
    }

    private static bool Happens(Trace trace) => Array.Exists(trace.Values, value => Math.Abs(value) > 1e-9);

    private IEnumerable<Trace> One(string total, string label, Style style, string colour, Merge merge = Merge.Mean) =>
        totals.TryGetValue(total, out double[]? values) && Array.Exists(values, double.IsFinite) ? [new(label, style, colour, values, merge)] : [];

    /// <summary>A trace for each device of a kind; or one for their sum, if there were too many to keep apart.</summary>
    private IEnumerable<Trace> Parts(string total, string label, Style style, string[] colours, Style? styleOfSum = null)
    {
        string prefix = total + SiteTotals.PartMark;
        string[] parts = [.. totals.Keys.Where(name => name.StartsWith(prefix, StringComparison.Ordinal)).Take(SiteTotals.MostStatusParts)];
        return parts.Length == 0
            ? One(total, label, styleOfSum ?? style, colours[0])
            : parts.SelectMany((part, index) => One(part, Wording.Excerpt(part.AsSpan(prefix.Length)), style, colours[index % colours.Length]));
    }

    private IEnumerable<Trace> Demand()
    {
        double[][] kinds = [.. Demands.Select(totals.GetValueOrDefault).OfType<double[]>()];
        return kinds.Length == 0 ? [] : [new("Load served", Style.Line, Palette.Ink, [.. kinds[0].Select((_, step) => kinds.Sum(kind => kind[step]))])];
    }
}
