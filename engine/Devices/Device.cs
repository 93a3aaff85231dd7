namespace MicrogridEngine;

/// <summary>Anything on a bus that supplies or draws power.</summary>
public abstract partial record Device
{
    private protected Device()
    {
    }

    /// <summary>A name that no other device has. <c>grid</c> is reserved.</summary>
    public required string Name { get; init; }

    /// <summary>Its bus; by default the root. It is ignored in a case with no network.</summary>
    public string? Bus { get; init; }
}
