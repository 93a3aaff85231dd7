using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine;

/// <summary>
/// What a store does until the next step, as the load moves. In every mode it may leave its range, as far as it can, to
/// keep load from being shed, renewables from being curtailed, or the import from passing <see cref="ImportCapKw"/>.
/// </summary>
public sealed record StoreInstruction
{
    internal StoreInstruction(StoreMode mode, double minKw, double maxKw, double? supplyKw, double? importCapKw) =>
        (Mode, MinKw, MaxKw, SupplyKw, ImportCapKw) = (mode, minKw, maxKw, supplyKw, importCapKw);

    /// <summary>How it answers the load.</summary>
    public StoreMode Mode { get; }

    /// <summary>The lowest power of its range. Charging is negative.</summary>
    public double MinKw { get; }

    /// <summary>The highest power of its range.</summary>
    public double MaxKw { get; }

    /// <summary>
    /// While it follows the load, the power at which it holds the grid and the generators together. It is null for a
    /// store on another carrier, which just keeps that carrier in balance.
    /// </summary>
    public double? SupplyKw { get; }

    /// <summary>The import that it keeps the site under, if a demand charge applies.</summary>
    public double? ImportCapKw { get; }

    internal static StoreInstruction Read(JsonElement json) =>
        new(
            Enum.Parse<StoreMode>(json.GetProperty("mode").GetString()!, ignoreCase: true),
            json.GetProperty("min_kw").GetDouble(),
            json.GetProperty("max_kw").GetDouble(),
            JsonInput.Optional(json, "supply_kw", kw => (double?)kw.GetDouble()),
            JsonInput.Optional(json, "import_cap_kw", kw => (double?)kw.GetDouble())
        );

    internal void Write(Utf8JsonWriter json, string name)
    {
        json.WriteStartObject(name);
        json.WriteString("mode", JsonNamingPolicy.SnakeCaseLower.ConvertName(Mode.ToString()));
        json.WriteNumberOrNull("min_kw", MinKw);
        json.WriteNumberOrNull("max_kw", MaxKw);
        json.WriteNumberOrNull("supply_kw", SupplyKw);
        json.WriteNumberOrNull("import_cap_kw", ImportCapKw);
        json.WriteEndObject();
    }
}

/// <summary>How a store answers the load between steps.</summary>
public enum StoreMode
{
    /// <summary>It takes up every change in the load, within its range.</summary>
    Follow,

    /// <summary>It holds one power.</summary>
    Hold,

    /// <summary>It holds one power, but moves as far as it must to keep the import under a cap.</summary>
    Cap,
}
