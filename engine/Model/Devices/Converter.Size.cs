using System.Diagnostics.CodeAnalysis;
using MicrogridEngine.Model;

namespace MicrogridEngine;

public sealed partial record Converter : ISizable
{
    /// <summary>A converter of a given size.</summary>
    public Converter() { }

    /// <summary>A converter whose size is to be chosen.</summary>
    [SetsRequiredMembers]
    public Converter(string name, string input, IReadOnlyDictionary<string, double> outputs, SizeChoice size) =>
        (Name, Input, Outputs, Size) = (name, input, outputs, size);

    /// <summary>What may be built, in kW of its input, in place of <see cref="PMaxKw"/>.</summary>
    public SizeChoice? Size
    {
        get => Machine.Size;
        init => Machine = Machine with { Size = value };
    }

    SizeChoice ISizable.Allowed => ((ISizable)Machine).Allowed;

    bool ISizable.HasFixedRunningCosts => ((ISizable)Machine).HasFixedRunningCosts;

    Device ISizable.Built(BuiltSize size) => WithUnit(((ISizable)Unit).Built(size));

    Device ISizable.Spanning(SizeChoice range) => WithUnit(((ISizable)Unit).Spanning(range));
}
