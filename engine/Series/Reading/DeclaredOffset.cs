namespace MicrogridEngine;

/// <summary>Finds the offset from UTC that a file states once for all its rows.</summary>
internal static class DeclaredOffset
{
    /// <summary>The offset in a heading such as time(UTC) or Time (GMT+1).</summary>
    public static TimeSpan? InHeading(string heading)
    {
        if (!ColumnName.HasWord(heading, " utc gmt ") || ColumnName.HasWord(heading, " bst local "))
        {
            return null;
        }

        int name = Math.Max(heading.IndexOf("UTC", StringComparison.OrdinalIgnoreCase), heading.IndexOf("GMT", StringComparison.OrdinalIgnoreCase));
        TextScanner rest = new(heading.AsSpan(name + 3).TrimStart());
        return TimeText.TryScanOffset(ref rest, out TimeSpan offset) ? offset : TimeSpan.Zero;
    }

    /// <summary>The hours beside or under the label Time Zone, or in the unlabelled station line of a TMY3 file.</summary>
    public static TimeSpan? InPreamble(List<KeptRow> rows)
    {
        for (int index = 0; index < rows.Count; index++)
        {
            int label = Array.FindIndex(rows[index].Cells, cell => ColumnName.Is(cell.TrimEnd(':'), " timezone utcoffset "));
            if (label >= 0)
            {
                return Hours(rows[index][label + 1]) ?? (index + 1 < rows.Count ? Hours(rows[index + 1][label]) : null);
            }
        }

        return rows is [{ Width: 7, Cells: [var station, _, { Length: 2 }, var hours, var latitude, var longitude, ..] }]
            && NumberText.IsNumber(station) && NumberText.IsNumber(latitude) && NumberText.IsNumber(longitude) ? Hours(hours) : null;
    }

    private static TimeSpan? Hours(ReadOnlySpan<char> cell) =>
        NumberText.TryParse(cell, out double hours, out _) && Math.Abs(hours) <= 14 && double.IsInteger(hours * 4) ? TimeSpan.FromHours(hours) : null;
}
