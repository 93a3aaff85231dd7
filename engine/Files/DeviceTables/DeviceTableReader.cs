using System.Collections.Immutable;
using System.Text.Json;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Series;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Files;

/// <summary>Reads a table's rows as devices of one kind, by the same fields that read them from JSON.</summary>
internal sealed class DeviceTableReader<T>
    where T : Device
{
    private const int NameField = 0;

    private static readonly JsonElement NoDefaults = JsonElement.Parse("{}");

    private readonly TableReader table;
    private readonly FieldTable<T> kind;
    private readonly List<string> warnings;
    private readonly string[] fields;
    private readonly TableColumns columns;
    private readonly DeviceTableCell cell;
    private readonly string stem;

    /// <summary>A device with the table's defaults, and the fields that those give.</summary>
    private readonly (T Device, bool[] Given) defaults;

    /// <summary>The row under the header that gives the columns' units, if there is one.</summary>
    private KeptRow? unitsRow;

    public DeviceTableReader(TableReader table, DeviceTable settings, FieldTable<T> kind, List<string> warnings)
    {
        (this.table, this.kind, this.warnings, fields) = (table, kind, warnings, [.. kind.Names]);
        defaults = ReadDefaults(settings.Defaults ?? NoDefaults);
        columns = TableColumns.Find(table, fields, settings.Columns);
        RequireSourceForEachField();
        TableConventions conventions = new(table, settings, columns.Header);
        conventions.Survey();
        cell = new(table, conventions);
        stem = Path.GetFileNameWithoutExtension(
            table.File.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? table.File[..^3] : table.File
        );
    }

    /// <summary>
    /// By field, what its column's unit asks its numbers to be multiplied by. It is first used below the row of units.
    /// </summary>
    private double[] Scales =>
        field ??= [
            .. fields.Zip(columns.ByField, (name, column) =>
                column < 0
                    ? 1
                    : Conversion.ScaleOf(
                        StatedValues.UnitOf(columns.Header.Cells, column, unitsRow is null ? [] : [unitsRow]),
                        name
                    )
            ),
        ];

    public ImmutableArray<T> Read()
    {
        ImmutableArray<T>.Builder devices = ImmutableArray.CreateBuilder<T>();
        (int Line, InputException Fault)? footer = null;
        int lastDeviceLine = columns.Header.Line;
        for (table.RewindTo(columns.Header); table.MoveNext() && table.Sheet == columns.Header.Sheet; )
        {
            if (devices.Count == 0 && IsUnits())
            {
                unitsRow ??= table.Keep();
                continue;
            }

            table.RequireWithin(columns.Header);
            try
            {
                T device = IsSum()
                    ? throw new FieldException("a sum of the rows above must come last")
                    : ReadRow(devices.Count + 1);
                devices.Add(footer is { Fault: var fault } ? throw fault : device);
                lastDeviceLine = table.Line;
            }
            catch (FieldException fault)
            {
                // A sum or a line of words is a footer only if no device follows it.
                InputException located = fault.InFile($"{table.File}: line {table.Line}");
                bool mayBeFooter =
                    IsSum() || table.IsTotal() || IsRemark(followsBlankLine: table.Line > lastDeviceLine + 1);
                footer = mayBeFooter ? footer ?? (table.Line, located) : throw footer?.Fault ?? located;
            }
        }

        WarnIf(
            columns.Ignored.Length > 0,
            $"these columns name no field, and are ignored: {Wording.List(columns.Ignored)}"
        );
        WarnIf(footer is not null, $"the rows from line {footer?.Line} on are taken for a footer, and are ignored");
        WarnIf(devices.Count == 0, "there are no rows under the header");
        return devices.DrainToImmutable();

        void WarnIf(bool holds, string warning) => warnings.AddRange(holds ? [$"{table.File}: {warning}."] : []);
    }

    private (T, bool[]) ReadDefaults(JsonElement json)
    {
        bool[] given = new bool[fields.Length];
        try
        {
            return (kind.ReadSome(json, given, fields), given);
        }
        catch (FieldException fault)
        {
            throw fault.Within("defaults");
        }
    }

    private void RequireSourceForEachField()
    {
        try
        {
            kind.RequireComplete(
                [
                    .. defaults.Given.Select(
                        (given, field) => given || field == NameField || columns.ByField[field] >= 0
                    ),
                ],
                allowBoth: true
            );
        }
        catch (FieldException fault)
        {
            throw table.Fault(
                columns.Header.Line,
                $"no column holds {fault.Path}, which is required; name one in columns, "
                    + $"or give it in defaults. The columns are {Wording.List(columns.Header.Cells)}"
            );
        }
    }

    /// <summary>
    /// Whether the present row gives units: at least half of its cells are units, and none is a quantity such as 5, 5
    /// kW or [1, 2].
    /// </summary>
    private bool IsUnits() =>
        table.Keep().Cells is var cells
        && cells.Count(ColumnName.IsUnit) * 2 >= cells.Count(text => text.Length > 0)
        && !table.HoldsNumber()
        && !cells.Any(text => text is [>= '0' and <= '9', not '/', ..] || (text.StartsWith('[') && text.Contains(',')));

    /// <summary>
    /// Whether the present row is a remark. A word or two straight under the devices is not, since it is more likely a
    /// device whose numbers were left out.
    /// </summary>
    private bool IsRemark(bool followsBlankLine) =>
        table.Width == 1
        && columns.Header.Width > 1
        && !table.HoldsNumber()
        && (
            followsBlankLine || table[0].Count(' ') > 1 || table[0].Contains(':') || !char.IsLetterOrDigit(table[0][0])
        );

    /// <summary>A row whose name is Total would otherwise read as one more device, as large as all the rest.</summary>
    private bool IsSum() =>
        table[Math.Max(0, columns.ByField[NameField])] is { Length: >= 3 and <= 8 } name
        && name[0] is 'T' or 't' or 'S' or 's'
        && ColumnName.Is(name.ToString(), " total totals sum ");

    private T ReadRow(int number)
    {
        if (number > Sizes.MostDevices)
        {
            throw table.Fault(table.Line, $"a case may have at most {Sizes.MostDevices} devices");
        }

        Span<bool> given = stackalloc bool[fields.Length];
        defaults.Given.CopyTo(given);
        (T device, cell.LastTime, given[NameField]) = (defaults.Device, null, false);
        for (int field = 0; field < fields.Length; field++)
        {
            (cell.Column, cell.Field, cell.Scale) = (columns.ByField[field], fields[field], Scales[field]);
            if (!cell.Text.IsEmpty)
            {
                (device, given[field]) = (ReadCell(device, field), true);
            }
        }

        device = given[NameField] ? device : device with { Name = $"{stem}-{number}" };
        given[NameField] = true;
        kind.RequireComplete(given, allowBoth: true);
        kind.Validate(device);
        return device;
    }

    private T ReadCell(T device, int field)
    {
        try
        {
            if (cell.Scale != 1 && cell.Text is ['[', ..])
            {
                throw new FieldException(
                    "a list in brackets is not converted from the column's unit; "
                        + "take the unit out of the heading, and give the numbers in that of "
                        + cell.Field
                );
            }

            return table.FailureAt(cell.Column) is { } formula
                ? throw new FieldException(formula.Complaint)
                : kind.SetFromCell(device, field, cell);
        }
        catch (FieldException fault)
        {
            throw fault.Within($"column {Wording.Quoted(columns.Header.Cells[cell.Column])}");
        }
    }
}
