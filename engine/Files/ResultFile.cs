using System.Collections.Immutable;
using System.Text.Json;

namespace MicrogridEngine;

public sealed partial record SolveResult
{
    /// <summary>The version of the result format.</summary>
    internal const int FileFormat = 1;

    /// <summary>Writes one list of a device, a bus or a line.</summary>
    internal delegate void ListWriter(Utf8JsonWriter writer, string name, ReadOnlySpan<double> values);

    /// <summary>
    /// Writes the result, whole or not at all. A path that ends in <c>.csv</c> or <c>.parquet</c> gets the schedule as a
    /// table with a row for each device and step; any other gets JSON.
    /// </summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path)
    {
        if (ResultTable.WriterFor(path) is { } writeTable)
        {
            AtomicFile.Write(path, stream => writeTable(new(this), stream));
        }
        else
        {
            JsonOutput.Save(path, Write);
        }
    }

    /// <summary>The result as JSON.</summary>
    public string ToJson() => JsonOutput.ToText(Write);

    /// <summary>The word for a status in files and on the command line.</summary>
    internal static string StatusWord(SolveStatus status) => JsonNamingPolicy.SnakeCaseLower.ConvertName(status.ToString());

    /// <summary>The result as JSON, without the lists for each device, bus and line.</summary>
    internal string OverviewToJson() => JsonOutput.ToText(writer =>
    {
        writer.WriteStartObject();
        WriteOverview(writer);
        writer.WriteEndObject();
    });

    private static void WriteDevice(Utf8JsonWriter writer, ListWriter writeList, string name, DeviceSchedule device, double? fuelLitres = null)
    {
        writer.WriteStartObject(name);
        writeList(writer, "p_kw", device.PKw.AsSpan());
        writeList(writer, "q_kvar", device.QKvar.IsDefaultOrEmpty ? new double[device.PKw.Length] : device.QKvar.AsSpan());
        foreach (DeviceQuantity quantity in Registry.Quantities)
        {
            if (device[quantity] is { IsEmpty: false } values)
            {
                writeList(writer, quantity.Name, values.AsSpan());
            }
        }

        if (fuelLitres is not null)
        {
            writer.WriteNumberOrNull("fuel_litres", fuelLitres);
        }

        writer.WriteEndObject();
    }

    internal static void WriteViolation(Utf8JsonWriter writer, Violation violation)
    {
        writer.WriteStartObject();
        writer.WriteNumber("step", violation.Step);
        writer.WriteString("limit", violation.Limit);
        writer.WriteString("where", violation.Where);
        writer.WriteNumberOrNull("amount", violation.Amount);
        writer.WriteString("unit", violation.Unit);
        writer.WriteEndObject();
    }

    private static void WriteAmounts(Utf8JsonWriter writer, CheckReport? report)
    {
        writer.WriteNumberOrNull("shed_kwh", report?.ShedKwh);
        writer.WriteNumberOrNull("curtailed_kwh", report?.CurtailedKwh);
        Array.ForEach(Registry.Amounts, amount => writer.WriteNumberOrNull(amount.Name, report?[amount]));
        writer.WriteNumberOrNull("fuel_litres", report?.FuelLitres.Values.Sum());
        writer.WriteNumberOrNull("co2_kg", report?.Co2Kg);
        writer.WriteNumberOrNull("reserve_shortfall_kwh", report?.ReserveShortfallKwh);
    }

    private static void WriteDemandPeaks(Utf8JsonWriter writer, ImmutableArray<DemandPeak> peaks)
    {
        writer.WriteStartArray("demand_peaks");
        foreach (DemandPeak peak in peaks)
        {
            writer.WriteStartObject();
            writer.WriteString("charge", peak.Charge);
            writer.WriteString("month", peak.Month);
            writer.WriteNumberOrNull("kw", peak.Kw);
            writer.WriteNumberOrNull("step", peak.Step);
            writer.WriteNumberOrNull("cost", peak.Cost);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    private void Write(Utf8JsonWriter writer) => Write(writer, writeMore: null);

    /// <summary>Writes the result, with a caller's own fields ahead of the schedule.</summary>
    internal void Write(Utf8JsonWriter writer, Action<Utf8JsonWriter>? writeMore, ListWriter? writeList = null)
    {
        writeList ??= JsonOutput.WriteNumbers;
        writer.WriteStartObject();
        WriteOverview(writer);
        writeMore?.Invoke(writer);
        if (Schedule is not null)
        {
            WriteDevice(writer, writeList, "grid", Schedule.Grid);
            writer.WriteStartObject("devices");
            foreach ((string name, DeviceSchedule device) in Schedule.Devices)
            {
                WriteDevice(writer, writeList, name, device, Report?.FuelLitres.TryGetValue(name, out double litres) is true ? litres : null);
            }

            writer.WriteEndObject();
        }

        if (Report is not null)
        {
            WriteNetwork(writer, writeList, Report);
        }

        writer.WriteEndObject();
    }

    private void WriteOverview(Utf8JsonWriter writer)
    {
        WriteOutcome(writer);
        WriteAmounts(writer, Report);
        if (Report is not null)
        {
            WriteAccounts(writer, Report);
        }

        if (Window is not null && Schedule is not null && Report is not null)
        {
            WriteStepTotals(writer, new(Window, Schedule, Report));
        }
    }

    private void WriteStepTotals(Utf8JsonWriter writer, CheckedRun run)
    {
        writer.WriteStartObject("totals");
        foreach (SiteTotal total in SiteTotals.Of(run.Window))
        {
            writer.WriteNumbers(total.Name, total.In(run));
        }

        if (PricesPerKwh is { Count: > 0 } prices)
        {
            writer.WriteNumbers("price_min_per_kwh", [.. Enumerable.Range(0, run.Steps).Select(step => prices.Values.Min(bus => bus[step]))]);
            writer.WriteNumbers("price_max_per_kwh", [.. Enumerable.Range(0, run.Steps).Select(step => prices.Values.Max(bus => bus[step]))]);
        }

        writer.WriteEndObject();
    }

    private void WriteOutcome(Utf8JsonWriter writer)
    {
        writer.WriteNumber("format", FileFormat);
        writer.WriteString("status", StatusWord(Status));
        if (Message is not null)
        {
            writer.WriteString("message", Message);
        }

        if (Cause is not null)
        {
            writer.WritePropertyName("cause");
            WriteViolation(writer, Cause);
        }

        writer.WriteNumberOrNull("objective", Objective);
        writer.WriteNumberOrNull("bound", Bound);
        writer.WriteNumberOrNull("gap", Gap);
        writer.WriteNumberOrNull("seconds", Seconds);
        writer.WriteString("method", Method);
        writer.WriteStartObject("root");
        writer.WriteNumberOrNull("bound", Root?.Bound);
        writer.WriteNumberOrNull("iterations", Root?.Iterations);
        writer.WriteNumberOrNull("pricing_rounds", Root?.PricingRounds);
        writer.WriteNumberOrNull("seconds", Root?.Seconds);
        writer.WriteEndObject();
        writer.WriteNumber("nodes", Nodes);
        writer.WriteStartArray("warnings");
        foreach (string warning in Warnings)
        {
            writer.WriteStringValue(warning);
        }

        writer.WriteEndArray();
        writer.WriteString("start", Start?.ToString());
        writer.WriteNumberOrNull("step_minutes", StepMinutes);
        if (EndValuesPerKwh is { Count: > 0 } endValues)
        {
            writer.WriteStartObject("end_value_per_kwh");
            foreach ((string store, double value) in endValues)
            {
                writer.WriteNumberOrNull(store, value);
            }

            writer.WriteEndObject();
        }
    }

    private void WriteAccounts(Utf8JsonWriter writer, CheckReport report)
    {
        writer.WriteStartObject("costs");
        foreach ((string category, double cost) in report.Costs)
        {
            writer.WriteNumberOrNull(category, cost);
        }

        writer.WriteEndObject();
        WriteDemandPeaks(writer, report.DemandPeaks);
        if (Status != SolveStatus.Emergency)
        {
            return;
        }

        writer.WriteNumberOrNull("unserved_kwh", report.UnservedKwh);
        writer.WriteStartArray("violations");
        foreach (Violation violation in report.Violations)
        {
            WriteViolation(writer, violation);
        }

        writer.WriteEndArray();
    }

    private void WriteNetwork(Utf8JsonWriter writer, ListWriter writeList, CheckReport report)
    {
        writer.WriteStartObject("buses");
        foreach (string bus in report.VoltagesPu.Keys.Union(PricesPerKwh?.Keys ?? []))
        {
            writer.WriteStartObject(bus);
            if (report.VoltagesPu.TryGetValue(bus, out ImmutableArray<double> voltages))
            {
                writeList(writer, "v_pu", voltages.AsSpan());
            }

            if (PricesPerKwh is not null && PricesPerKwh.TryGetValue(bus, out ImmutableArray<double> prices))
            {
                writeList(writer, "price_per_kwh", prices.AsSpan());
            }

            writer.WriteEndObject();
        }

        writer.WriteEndObject();
        writer.WriteStartArray("lines");
        foreach (LineFlow line in report.Lines)
        {
            writer.WriteStartObject();
            writer.WriteString("from", line.From);
            writer.WriteString("to", line.To);
            writeList(writer, "p_kw", line.PKw.AsSpan());
            writeList(writer, "q_kvar", line.QKvar.AsSpan());
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }
}
