using MicrogridEngine.Common;

namespace MicrogridEngine.Tables;

/// <summary>A workbook's cell whose formula gave an error, or has never been worked out.</summary>
/// <param name="Line">Its row, counted from 1.</param>
/// <param name="Column">Its column, counted from 0.</param>
/// <param name="Error">The error, such as #DIV/0!, or null if no value is stored.</param>
internal sealed record FailedFormula(int Line, int Column, string? Error)
{
    /// <summary>What stands in the cell. An error reads as it would in the sheet saved as CSV.</summary>
    public string Text => Error ?? $"#{Address}: a formula with no stored value";

    public string Complaint =>
        Error is null
            ? $"cell {Address} has a formula with no stored value; " + "open the workbook in a spreadsheet and save it"
            : $"cell {Address} holds the error {Wording.Excerpt(Error)}";

    private string Address => $"{Letters(Column)}{Line}";

    private static string Letters(int column) =>
        column < 0 ? "" : $"{Letters((column / 26) - 1)}{(char)('A' + (column % 26))}";
}
