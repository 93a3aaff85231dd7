using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>A point of a generator's fuel curve.</summary>
/// <param name="Kw">The power.</param>
/// <param name="PerHour">The money or the litres that an hour at that power takes.</param>
public readonly record struct FuelPoint(double Kw, double PerHour);

// What running costs, whichever way the case gives it.
public sealed partial record Generator
{
    // A dent this shallow, as a share of the curve's height, is the rounding of points on a straight line.
    private const double NegligibleDent = 1e-9;

    /// <summary>The points as given, in money or in litres. It is empty for a linear cost.</summary>
    internal ImmutableArray<FuelPoint> FuelPoints => FuelLitresPerHour.IsEmpty ? FuelCurve : FuelLitresPerHour;

    /// <summary>The cost of a further kWh, averaged over its range.</summary>
    internal double MeanSlopePerKwh => FuelPoints.IsEmpty ? CostPerKwh : PMaxKw > PMinKw ? (HourlyCostAt(PMaxKw) - HourlyCostAt(PMinKw)) / (PMaxKw - PMinKw) : 0;

    private string FuelField => FuelLitresPerHour.IsEmpty ? "fuel_curve" : "fuel_litres_per_hour";

    /// <summary>The cost of an hour on at a power within its limits.</summary>
    internal double HourlyCostAt(double kw) => FuelPoints.IsEmpty ? CostPerHour + (CostPerKwh * kw) : (FuelPricePerLitre ?? 1) * HeightOf(LowerHull(), kw);

    /// <summary>Its range in stretches of one price each, from the cheapest up.</summary>
    internal (double FromKw, double ToKw, double PerKwh)[] CostPieces()
    {
        if (FuelPoints.IsEmpty || PMinKw == PMaxKw)
        {
            return [(PMinKw, PMaxKw, MeanSlopePerKwh)];
        }

        List<FuelPoint> hull = LowerHull();
        return [.. hull.Zip(hull.Skip(1))
            .Where(edge => edge.Second.Kw > PMinKw && edge.First.Kw < PMaxKw)
            .Select(edge => (Math.Max(edge.First.Kw, PMinKw), Math.Min(edge.Second.Kw, PMaxKw), (FuelPricePerLitre ?? 1) * Slope(edge.First, edge.Second)))];
    }

    private static double Slope(FuelPoint from, FuelPoint to) => (to.PerHour - from.PerHour) / (to.Kw - from.Kw);

    private static double HeightOf(List<FuelPoint> hull, double kw) => hull.FindIndex(point => point.Kw >= kw) switch
    {
        < 0 => hull[^1].PerHour,
        0 => hull[0].PerHour,
        var next => hull[next - 1].PerHour + (Slope(hull[next - 1], hull[next]) * (kw - hull[next - 1].Kw)),
    };

    private List<FuelPoint> LowerHull()
    {
        List<FuelPoint> hull = [];
        foreach (FuelPoint point in FuelPoints)
        {
            while (hull.Count > 1 && Slope(hull[^2], hull[^1]) >= Slope(hull[^1], point))
            {
                hull.RemoveAt(hull.Count - 1);
            }

            hull.Add(point);
        }

        return hull;
    }

    private void ValidateFuel()
    {
        if (!FuelCurve.IsEmpty && !FuelLitresPerHour.IsEmpty)
        {
            throw new FieldException("fuel_curve", "and fuel_litres_per_hour say the same thing; give only one");
        }

        if (FuelLitresPerHour.IsEmpty != FuelPricePerLitre is null)
        {
            throw new FieldException("fuel_price_per_litre", FuelPricePerLitre is null ? "is required with fuel_litres_per_hour, but missing" : "prices fuel_litres_per_hour, which is missing");
        }

        if (FuelPoints is [var first, ..] and [.., var last] && (first.Kw > PMinKw || last.Kw < PMaxKw))
        {
            throw new FieldException(
                FuelField,
                $"must cover p_min_kw to p_max_kw, {Wording.Number(PMinKw)} to {Wording.Number(PMaxKw)} kW, but covers {Wording.Number(first.Kw)} to {Wording.Number(last.Kw)}");
        }
    }

    private void WarnOfFuel(CaseWarnings warnings)
    {
        if (FuelPoints.IsEmpty)
        {
            return;
        }

        if (CostPerKwh != 0 || CostPerHour != 0)
        {
            warnings.Add(this, CostPerKwh != 0 ? "cost_per_kwh" : "cost_per_hour", $"is not used, since {FuelField} replaces it");
        }

        List<FuelPoint> hull = LowerHull(), given = [.. FuelPoints];
        (double error, double kw) = given.Select(point => Math.Clamp(point.Kw, PMinKw, PMaxKw)).Max(kw => (HeightOf(given, kw) - HeightOf(hull, kw), kw));
        if (error > NegligibleDent * given.Max(point => Math.Abs(point.PerHour)))
        {
            string amount = Wording.Number(error, digits: 6) + (FuelLitresPerHour.IsEmpty ? "" : " litres");
            warnings.Add(this, FuelField, $"is not convex, so its lower hull is used, which is up to {amount} per hour too low, at {Wording.Number(kw)} kW");
        }
    }
}
