using System.Collections.Immutable;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A charge curve as the solvers use it, over the energies that a battery can hold. It is split into a concave part,
/// which is the least of some lines, and the kinks at which the curve turns upwards:
/// <c>curve(e) = min over lines of line(e) + sum over kinks of turn * max(0, e - kink)</c>.
/// </summary>
internal sealed class Taper
{
    // Slopes that differ by this share are equal.
    private const double Rounding = 1e-9;

    private readonly List<(double Kwh, double Turn)> kinks = [];

    // By the number of kinks below an energy, lines whose least meets the curve there and is nowhere above it.
    private readonly List<Ray[]> within = [];

    public Taper(ImmutableArray<ChargePoint> curve, double lowestKwh, double highestKwh)
    {
        (double Kwh, double Kw)[] corners =
        [
            .. curve
                .Select(point => point.Kwh)
                .Where(kwh => kwh > lowestKwh && kwh < highestKwh)
                .Prepend(lowestKwh)
                .Append(highestKwh > lowestKwh ? highestKwh : (2 * lowestKwh) + 1)
                .Select(kwh => (kwh, KwAt(curve, kwh))),
        ];
        List<Ray> concave = [];
        List<Ray> turns = [default];
        foreach ((int corner, Ray line) in LinesThrough(corners).Index())
        {
            double turn = corner == 0 ? -1 : (line - turns[^1] - concave[^1]).Slope;
            if (corner > 0 && turn > Rounding * Math.Abs(line.Slope))
            {
                kinks.Add((corners[corner].Kwh, turn));
                turns.Add(turns[^1] + new Ray(0, turn).Moved(-corners[corner].Kwh));
            }
            else if (turn < 0)
            {
                concave.Add(line - turns[^1]);
            }
        }

        within.AddRange(turns.Select(sum => concave.Select(line => line + sum).ToArray()));
        Envelope = IsConcave ? within[0] : [.. LinesThrough(UpperHull(corners))];
    }

    public bool IsConcave => kinks.Count == 0;

    /// <summary>Lines whose least is the lowest concave function that is nowhere below the curve.</summary>
    public Ray[] Envelope { get; }

    /// <summary>The curve's power at an energy. It is level before its first point and after its last.</summary>
    public static double KwAt(ImmutableArray<ChargePoint> curve, double kwh)
    {
        int next = 0;
        while (next < curve.Length && curve[next].Kwh <= kwh)
        {
            next++;
        }

        (ChargePoint below, ChargePoint above) = (
            curve[Math.Max(0, next - 1)],
            curve[Math.Min(next, curve.Length - 1)]
        );
        return below == above ? below.Kw : double.Lerp(below.Kw, above.Kw, (kwh - below.Kwh) / (above.Kwh - below.Kwh));
    }

    /// <summary>
    /// Writes <c>sum of draws &lt;= share * curve(e)</c>, for a variable e within a range, which is the energy at the
    /// period's start. Each kink within that range takes a binary.
    /// </summary>
    public static void Write(
        FormulationBuilder model,
        Period t,
        ImmutableArray<ChargePoint> curve,
        (int Variable, double Floor, double Ceiling) energy,
        Term[] draws,
        double share = 1
    )
    {
        var taper = new Taper(curve, energy.Floor, energy.Ceiling);
        List<Term> sum = [.. draws];
        foreach ((int index, (double kwh, double turn)) in taper.kinks.Index())
        {
            // past kink[t] <= e - floor - (kink - floor) * above kink[t], and it is 0 unless above kink[t]
            int past = model.InPeriod($"past_kink{index}", t, energy.Ceiling - kwh),
                isAbove = model.Binary($"above_kink{index}", t);
            model.Gate(past, isAbove);
            model
                .Term(1, past)
                .Term(-1, energy.Variable)
                .Term(kwh - energy.Floor, isAbove)
                .AtMost(-energy.Floor, $"kink{index}", t);
            sum.Add(new(past, -share * turn));
        }

        foreach ((int index, Ray line) in taper.within[0].Index())
        {
            sum.ForEach(term => model.Term(term.Coefficient, term.Variable));
            model.Term(-share * line.Slope, energy.Variable).AtMost(share * line.Value, $"taper{index}", t);
        }
    }

    /// <summary>Lines whose least meets the curve at an energy, and is nowhere above it.</summary>
    public Ray[] Around(double kwh)
    {
        int below = 0;
        while (below < kinks.Count && kinks[below].Kwh < kwh)
        {
            below++;
        }

        return within[below];
    }

    private static IEnumerable<Ray> LinesThrough(IReadOnlyList<(double, double)> corners) =>
        corners.Zip(corners.Skip(1), Ray.Through);

    private static List<(double, double)> UpperHull((double Kwh, double Kw)[] corners)
    {
        List<(double, double)> hull = [];
        foreach ((double, double) corner in corners)
        {
            while (hull.Count > 1 && Ray.Through(hull[^2], hull[^1]).Slope <= Ray.Through(hull[^1], corner).Slope)
            {
                hull.RemoveAt(hull.Count - 1);
            }

            hull.Add(corner);
        }

        return hull;
    }
}
