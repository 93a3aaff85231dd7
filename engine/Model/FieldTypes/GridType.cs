using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>The link to the grid, whose fields say which of its two kinds it is.</summary>
internal sealed class GridType : FieldType<Grid>
{
    public override Grid Read(JsonElement json)
    {
        string[] given =
            json.ValueKind == JsonValueKind.Object ? [.. json.EnumerateObject().Select(property => property.Name)] : [];
        given = Array.FindAll(given, name => MarketGrid.Fields.Has(name) != ScheduledGrid.Fields.Has(name));
        string? market = Array.Find(given, MarketGrid.Fields.Has),
            scheduled = Array.Find(given, ScheduledGrid.Fields.Has);
        if (market is not null && scheduled is not null)
        {
            throw new FieldException($"is either a fixed exchange or a market, but has both {scheduled} and {market}");
        }

        IEnumerable<string> names = MarketGrid.Fields.Names.Concat(ScheduledGrid.Fields.Names);
        return market is null ? ScheduledGrid.Fields.Read(json, names) : MarketGrid.Fields.Read(json, names);
    }

    public override void Validate(Grid value)
    {
        if (value is MarketGrid market)
        {
            MarketGrid.Fields.Validate(market);
        }
        else
        {
            ScheduledGrid.Fields.Validate((ScheduledGrid)value);
        }
    }

    public override void Write(Utf8JsonWriter writer, Grid value)
    {
        if (value is MarketGrid market)
        {
            MarketGrid.Fields.Write(writer, market);
        }
        else
        {
            ScheduledGrid.Fields.Write(writer, (ScheduledGrid)value);
        }
    }

    public override JsonObject Schema() =>
        new() { ["anyOf"] = new JsonArray(ScheduledGrid.Fields.Schema(), MarketGrid.Fields.Schema()) };
}
