using System.Diagnostics.CodeAnalysis;
using MicrogridEngine.Common;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

public sealed partial record Generator : ISizable
{
    /// <summary>A generator of a given size.</summary>
    public Generator() { }

    /// <summary>A generator whose size is to be chosen.</summary>
    [SetsRequiredMembers]
    public Generator(string name, SizeChoice size) => (Name, Size) = (name, size);

    /// <summary>What may be built, in place of <see cref="PMaxKw"/>.</summary>
    public SizeChoice? Size { get; init; }

    SizeChoice ISizable.Allowed =>
        FuelPoints is [.., var last] && !(Size!.Kw.Max < last.Kw)
            ? Size with
            {
                Kw = Size.Kw with { Max = last.Kw },
            }
            : Size!;

    bool ISizable.HasFixedRunningCosts => CostPerHour + StartCost + StopCost > 0 || !FuelPoints.IsEmpty;

    Device ISizable.Built(BuiltSize size) =>
        Between(Math.Max(PMinKw, Size!.MinShare * size.Kw), size.Kw) with
        {
            Size = null,
            CostPerHour = CostPerHour + (Size.CostPerKwHour * size.Kw),
        };

    Device ISizable.Spanning(SizeChoice range) => Between(PMinKw, range.Kw.Max!.Value) with { Size = range };

    /// <summary>A unit that is too small for its least power never runs.</summary>
    private Generator Between(double leastKw, double mostKw) =>
        this with
        {
            PMinKw = leastKw,
            PMaxKw = Math.Max(leastKw, mostKw),
            Available = leastKw <= mostKw ? Available : 0,
            Initial = leastKw <= mostKw ? Initial : new(),
        };

    private void ValidateSize()
    {
        SizeChoice.RequireLeftOut(Size, ("p_max_kw", PMaxKw));
        if (Size is not null && FuelPoints is [.., var last])
        {
            RequireOrder("size.kw.min", Size.Kw.Min, $"the last power in {FuelField}", last.Kw);
            if (Size.CostPerKwHour > 0)
            {
                throw new FieldException("size.cost_per_kw_hour", $"cannot be added to {FuelField}; give only one");
            }
        }
    }
}
