using System.Collections.Immutable;
using System.Text.Json;

namespace MicrogridEngine;

/// <summary>Reads the device tables that a case names.</summary>
internal static class DeviceTables
{
    /// <summary>The case with each list that its JSON gives as a table filled from that table.</summary>
    public static MicrogridCase Fill(MicrogridCase site, JsonElement json, string? folder)
    {
        List<string> warnings = [];
        return site with
        {
            Generators = Read("generators", Generator.Fields, site.Generators),
            Storage = Read("storage", Storage.Fields, site.Storage),
            Renewables = Read("renewables", Renewable.Fields, site.Renewables),
            Loads = Read("loads", Load.Fields, site.Loads),
            Vehicles = Read("vehicles", Vehicle.Fields, site.Vehicles),
            Appliances = Read("appliances", Appliance.Fields, site.Appliances),
            ThermalLoads = Read("thermal_loads", ThermalLoad.Fields, site.ThermalLoads),
            TableWarnings = [.. warnings],
        };

        ImmutableArray<T> Read<T>(string field, FieldTable<T> kind, ImmutableArray<T> listed)
            where T : Device
        {
            try
            {
                return json.TryGetProperty(field, out JsonElement list) && DeviceListType.IsTable(list) ? ReadTable(list, kind, folder, warnings) : listed;
            }
            catch (FieldException fault)
            {
                fault.Within(field);
                throw;
            }
        }
    }

    private static ImmutableArray<T> ReadTable<T>(JsonElement json, FieldTable<T> kind, string? folder, List<string> warnings)
        where T : Device
    {
        DeviceTable settings = DeviceTable.Fields.Read(json);
        DeviceTable.Fields.Validate(settings);
        try
        {
            return TableReader.Read(InputFile.Locate(folder, settings.Path), table => new DeviceTableReader<T>(table, settings, kind, warnings).Read());
        }
        catch (InputException error)
        {
            throw new FieldException(error.Message[..^1]);
        }
    }
}
