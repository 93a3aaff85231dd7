using System.Collections.Immutable;
using System.Text.Json;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Files;

/// <summary>Reads the device tables that a case names.</summary>
internal static class DeviceTables
{
    /// <summary>The case with each list that its JSON gives as a table filled from that table.</summary>
    public static MicrogridCase Fill(MicrogridCase site, JsonElement json, string? folder)
    {
        foreach (DeviceKind kind in Registry.All)
        {
            try
            {
                if (json.TryGetProperty(kind.Key, out JsonElement list) && DeviceListType.IsTable(list))
                {
                    DeviceTable settings = DeviceTable.Fields.Read(list);
                    DeviceTable.Fields.Validate(settings);
                    TableSource table = new(InputFile.Locate(folder, settings.Path), settings, []);
                    site = kind.Fill(site, table) with
                    {
                        NamedFiles = site.NamedFiles.Add(Path.GetFullPath(table.File)),
                        TableWarnings = site.TableWarnings.AddRange(table.Warnings),
                    };
                }
            }
            catch (FieldException fault)
            {
                fault.Within(kind.Key);
                throw;
            }
        }

        return site;
    }

    private sealed record TableSource(string File, DeviceTable Settings, List<string> Warnings) : IDeviceListReader
    {
        public ImmutableArray<T> Read<T>(FieldTable<T> fields)
            where T : Device
        {
            try
            {
                return TableReader.Read(File, table =>
                    new DeviceTableReader<T>(table, Settings, fields, Warnings).Read()
                );
            }
            catch (InputException error)
            {
                throw new FieldException(error.Message[..^1]);
            }
        }
    }
}
