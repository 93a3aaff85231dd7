using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Model;

namespace MicrogridEngine;

/// <summary>A point of a generator's fuel curve.</summary>
/// <param name="Kw">The power.</param>
/// <param name="PerHour">The money or the litres that an hour at that power takes.</param>
public readonly record struct FuelPoint(double Kw, double PerHour);

// What running costs, whichever way the case gives it.
public sealed partial record Generator
{
    // Slopes that differ by this share are the rounding of points on a straight line.
    private const double NegligibleBend = 1e-9;

    /// <summary>The points as given, in money or in litres. It is empty for a linear cost.</summary>
    internal ImmutableArray<FuelPoint> FuelPoints => FuelLitresPerHour.IsEmpty ? FuelCurve : FuelLitresPerHour;

    /// <summary>The cost of a further kWh, averaged over its range.</summary>
    internal double MeanSlopePerKwh =>
        FuelPoints.IsEmpty ? CostPerKwh
        : PMaxKw > PMinKw ? (HourlyCostAt(PMaxKw) - HourlyCostAt(PMinKw)) / (PMaxKw - PMinKw)
        : 0;

    internal override Reading Readings =>
        base.Readings | Reading.On | Reading.Starts | (FuelLitresPerHour.IsEmpty ? Reading.None : Reading.Litres);

    private string FuelField => FuelLitresPerHour.IsEmpty ? "fuel_curve" : "fuel_litres_per_hour";

    /// <summary>The cost of an hour on at a power within its limits.</summary>
    internal double HourlyCostAt(double kw) =>
        FuelPoints.IsEmpty ? CostPerHour + (CostPerKwh * kw) : (FuelPricePerLitre ?? 1) * HeightOf(Corners(), kw);

    /// <summary>Its range in stretches of one price each, from the least power up.</summary>
    internal (double FromKw, double ToKw, double PerKwh)[] CostPieces()
    {
        if (FuelPoints.IsEmpty || PMinKw == PMaxKw)
        {
            return [(PMinKw, PMaxKw, MeanSlopePerKwh)];
        }

        List<FuelPoint> corners = Corners();
        return
        [
            .. corners
                .Zip(corners.Skip(1))
                .Where(edge => edge.Second.Kw > PMinKw && edge.First.Kw < PMaxKw)
                .Select(edge =>
                    (
                        Math.Max(edge.First.Kw, PMinKw),
                        Math.Min(edge.Second.Kw, PMaxKw),
                        (FuelPricePerLitre ?? 1) * Slope(edge.First, edge.Second)
                    )
                ),
        ];
    }

    /// <summary>
    /// The same with each stretch joined to any cheaper ones after it, at their mean price. Prices then rise with the
    /// power, as a merit order needs.
    /// </summary>
    internal List<(double FromKw, double ToKw, double PerKwh)> RisingCostPieces()
    {
        List<(double FromKw, double ToKw, double PerKwh)> rising = [];
        foreach ((double FromKw, double ToKw, double PerKwh) piece in CostPieces())
        {
            (double from, double to, double perKwh) = piece;
            for (; rising.Count > 0 && rising[^1].PerKwh >= perKwh; rising.RemoveAt(rising.Count - 1))
            {
                perKwh = double.Lerp(rising[^1].PerKwh, perKwh, (to - from) / (to - rising[^1].FromKw));
                from = rising[^1].FromKw;
            }

            rising.Add((from, to, perKwh));
        }

        return rising;
    }

    private static double Slope(FuelPoint from, FuelPoint to) => (to.PerHour - from.PerHour) / (to.Kw - from.Kw);

    private static double HeightOf(List<FuelPoint> curve, double kw) =>
        curve.FindIndex(point => point.Kw >= kw) switch
        {
            < 0 => curve[^1].PerHour,
            0 => curve[0].PerHour,
            var next => curve[next - 1].PerHour + (Slope(curve[next - 1], curve[next]) * (kw - curve[next - 1].Kw)),
        };

    /// <summary>The curve without the points at which it goes straight on.</summary>
    private List<FuelPoint> Corners()
    {
        List<FuelPoint> corners = [];
        foreach (FuelPoint point in FuelPoints)
        {
            if (
                corners is [.., var before, var last]
                && Slope(before, last) is var slope
                && Math.Abs(Slope(last, point) - slope) <= NegligibleBend * Math.Abs(slope)
            )
            {
                corners.RemoveAt(corners.Count - 1);
            }

            corners.Add(point);
        }

        return corners;
    }

    private void ValidateFuel()
    {
        if (!FuelCurve.IsEmpty && !FuelLitresPerHour.IsEmpty)
        {
            throw new FieldException("fuel_curve", "and fuel_litres_per_hour say the same thing; give only one");
        }

        if (FuelLitresPerHour.IsEmpty != FuelPricePerLitre is null)
        {
            throw new FieldException(
                "fuel_price_per_litre",
                FuelPricePerLitre is null
                    ? "is required with fuel_litres_per_hour, but missing"
                    : "prices fuel_litres_per_hour, which is missing"
            );
        }

        if (FuelPoints is [var first, ..] and [.., var last] && (first.Kw > PMinKw || last.Kw < PMaxKw))
        {
            throw new FieldException(
                FuelField,
                $"must cover p_min_kw to p_max_kw, {Wording.Number(PMinKw)} to {Wording.Number(PMaxKw)} "
                    + $"kW, but covers {Wording.Number(first.Kw)} to {Wording.Number(last.Kw)}"
            );
        }
    }

    private void WarnOfFuel(CaseWarnings warnings)
    {
        if (!FuelPoints.IsEmpty && (CostPerKwh != 0 || CostPerHour != 0))
        {
            warnings.Add(
                this,
                CostPerKwh != 0 ? "cost_per_kwh" : "cost_per_hour",
                $"is not used, since {FuelField} replaces it"
            );
        }
    }
}
