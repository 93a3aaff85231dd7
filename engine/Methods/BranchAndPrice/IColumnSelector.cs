namespace MicrogridEngine.Methods;

/// <summary>
/// Decides which columns join the master in a round. If none of its picks improves the master, the loop adds each
/// block's best.
/// </summary>
internal interface IColumnSelector
{
    /// <summary>
    /// Called after the round's first pricing. It may price again through the loop, and adds its picks to the master.
    /// Returns how many improve it.
    /// </summary>
    int AddColumns(ColumnGeneration loop);
}
