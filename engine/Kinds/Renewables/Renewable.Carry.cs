namespace MicrogridEngine;

public sealed partial record Renewable
{
    internal override string[] MeasuredFields => ["p_kw", "available_kw"];

    internal override Device OutOfService() => this with { PKw = 0, QKvar = 0 };
}
