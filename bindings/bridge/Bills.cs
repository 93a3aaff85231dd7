namespace MicrogridEngine.Python;

/// <summary>Bills a case.</summary>
public static class Bills
{
    /// <summary>Replies with the bill's file.</summary>
    public static Message Of(MicrogridCase site, Message request)
    {
        BillOptions options = new()
        {
            Start = request.Time("start"),
            Days = request["days"]?.GetDouble(),
            GridKw = request["grid_kw"] is null ? null : request.Array("grid_kw").ToArray(),
        };
        return Message.Of(_ => Bill.Of(site, options).ToJsonObject());
    }
}
