using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SampleFiles;

namespace MicrogridEngine.Tests;

internal sealed class WorkbookTests
{
    [TestCase("1", "2024-06-01T00:00:00")]
    [TestCase("true", "2024-06-01T00:00:00")]
    [TestCase("0", "2020-05-31T00:00:00")]
    public void Dates_and_times_of_day_follow_the_workbooks_calendar(string date1904, string date)
    {
        const string Row = "<row r='1'><c r='A1' s='1'><v>43982</v></c><c r='B1' s='1'><v>0.25</v></c></row>";

        Assert.That(Cells(WorkbookOf(Row, date1904)).Single(), Is.EqualTo(new[] { date, "06:00:00" }));
    }

    [TestCase("<c r='B2' t='e'><f>1/0</f><v>#DIV/0!</v></c>", "cell B2 holds the error #DIV/0!")]
    [TestCase("<c r='B2' t='e'><v>#N/A</v></c>", "cell B2 holds the error #N/A")]
    [TestCase("<c r='B2'><f>2*3</f><v/></c>", "cell B2 has a formula with no stored value")]
    [TestCase("<c><f t='shared' si='0'/></c>", "cell B2 has a formula with no stored value")]
    public void A_failed_formula_does_not_become_the_default(string cell, string message) =>
        Assert.That(Refusal(() => PowerOf(cell)), Does.Contain($"line 2: column 'p_kw': {message}"));

    [TestCase("<c r='B2'><f>2*3</f><v>6</v></c>", 6)]
    [TestCase("<c r='B2' t='str'><f>\"\"</f><v></v></c>", 9)]
    [TestCase("<c r='B2'><v>6</v></c><c r='C2' t='e'><v>#REF!</v></c>", 6)]
    public void A_formula_that_worked_or_is_not_used_blocks_nothing(string cells, double kw) =>
        Assert.That(PowerOf(cells), Is.EqualTo(kw));

    /// <summary>The power of a load whose row ends in these cells. Its default is 9 kW.</summary>
    private static double PowerOf(string cells)
    {
        using ScratchFolder folder = new();
        string header = Word("A1", "name") + Word("B1", "p_kw") + Word("C1", "notes");
        byte[] workbook = WorkbookOf($"<row r='1'>{header}</row><row r='2'>{Word("A2", "pump")}{cells}</row>");
        File.WriteAllBytes(folder.PathOf("d.xlsx"), workbook);
        string site = With("'loads': {'table': 'd.xlsx', 'defaults': {'p_kw': 9}}");
        return MicrogridCase.Parse(site, folder.Root).Loads.Single().PKw[0];

        static string Word(string address, string text) => $"<c r='{address}' t='inlineStr'><is><t>{text}</t></is></c>";
    }
}
