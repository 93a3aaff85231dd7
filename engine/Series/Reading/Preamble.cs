using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>The titles, notes and labelled values above a file's header.</summary>
internal sealed class Preamble(List<KeptRow> rows)
{
    public List<KeptRow> Rows => rows;

    /// <summary>Each row as one text, since a note may have been split at its commas.</summary>
    public string[] Lines { get; } =
    [.. rows.Select(row => Wording.Excerpt(string.Join(' ', row.Cells).Trim(), longest: 1000))];

    /// <summary>
    /// The cells beside and under a label, which is one of some words with a space on either side of each.
    /// </summary>
    public string[] At(string labels)
    {
        for (int index = 0; index < rows.Count; index++)
        {
            int label = Array.FindIndex(rows[index].Cells, cell => ColumnName.Is(cell.TrimEnd(':'), labels));
            if (label >= 0)
            {
                string under = index + 1 < rows.Count ? rows[index + 1][label].ToString() : "";
                return [rows[index][label + 1].ToString(), under];
            }
        }

        return [];
    }
}
