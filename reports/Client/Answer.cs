namespace MicrogridEngine.Reports;

/// <summary>What a page says to one of an owner's questions, as HTML.</summary>
/// <param name="Lead">Its sentences in the paragraph with which the page opens.</param>
/// <param name="Tiles">Its figures under that paragraph.</param>
/// <param name="Sections">Its charts and tables.</param>
internal sealed record Answer(string Lead, Tile[] Tiles, string Sections);
