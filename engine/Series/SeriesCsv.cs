using nietras.SeparatedValues;

namespace MicrogridEngine.Series;

/// <summary>Writes plain CSV series: a header, then a row per interval with its ISO 8601 time.</summary>
internal static class SeriesCsv
{
    public static void Write(SeriesTable table, Stream stream)
    {
        using SepWriter writer = Sep.New(',')
            .Writer(options => options with { WriteHeader = false, Escape = true })
            .To(stream, leaveOpen: true);
        using (SepWriter.Row header = writer.NewRow())
        {
            header[0].Set("time");
            for (int column = 0; column < table.Columns.Length; column++)
            {
                header[column + 1].Set(table.Columns[column].Name);
            }
        }

        // A name given in code states no unit, and must not come to state one by being saved.
        if (table.Columns.Any(column => EnergyUnit.In(column.Name) is { IsEnergy: true } or { Size: not 1 }))
        {
            using SepWriter.Row units = writer.NewRow();
            for (int column = 0; column <= table.Columns.Length; column++)
            {
                units[column].Set(column == 0 ? "" : StatedValues.NoUnit);
            }
        }

        for (int index = 0; index < table.Times.Length; index++)
        {
            using SepWriter.Row row = writer.NewRow();
            row[0].Set(table.TimeOf(table.Times.Span[index]).ToString());
            for (int column = 0; column < table.Columns.Length; column++)
            {
                row[column + 1].Format(table.Columns[column].Values.Span[index]);
            }
        }
    }
}
