using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;

namespace MicrogridEngine.Operation;

/// <summary>
/// Chooses the converters' powers without a solver, so that each carrier can then be balanced by its own merit order.
/// Each converter keeps its planned power unless a carrier could not balance. They move one at a time, each to the
/// power that leaves the least harm.
/// </summary>
internal sealed class CarrierMerit
{
    // The harm of each kW by which a carrier lacks power: once it sheds anything, once it sheds critical load, and once
    // it cannot balance at all.
    private static readonly (MeritRank From, double Harm)[] Lacks =
    [
        (MeritRank.Vehicles, 1),
        (MeritRank.CriticalLoad, 50),
        (MeritRank.CriticalLoad + 1, 1000),
    ];

    // The harm of a surplus in each sweep. It is small at first, so that a CHP plant may rise before a boiler has made
    // room for its heat.
    private static readonly double[] SurplusHarms = [0.01, 0.01, 1000, 1000];

    private const double LeavingPlan = 1e-6;

    private readonly Commitment commitment;
    private readonly Dictionary<string, Balance> balances;

    /// <param name="commitment">The step.</param>
    /// <param name="offers">By carrier, the offers of the devices that are on it alone.</param>
    /// <param name="isDark">Whether nothing may supply electricity.</param>
    public CarrierMerit(Commitment commitment, ILookup<string, PowerOffer> offers, bool isDark)
    {
        this.commitment = commitment;
        balances = Carriers
            .Others(commitment.Step)
            .Append(Carriers.Electricity)
            .ToDictionary(carrier => carrier, carrier => new Balance(offers[carrier]));
        Converter[] running =
        [
            .. commitment.Step.Converters.Where(each => each.Control().CommittedStatus(commitment) is true),
        ];
        foreach (double surplusHarm in SurplusHarms)
        {
            foreach (Converter converter in running)
            {
                Set(converter, 0);
                double plannedKw = commitment.Planned(converter).PKw[0];
                Set(
                    converter,
                    Candidates(converter, plannedKw)
                        .MinBy(kw =>
                            converter.CarrierNames.Sum(carrier => Harm(converter, carrier, kw, surplusHarm, isDark))
                            + (LeavingPlan * Math.Abs(kw - plannedKw))
                        )
                );
            }
        }
    }

    /// <summary>By converter that is on, its power.</summary>
    public Dictionary<string, double> PowersKw { get; } = [];

    /// <summary>By carrier, what the converters supply to it in all.</summary>
    public IEnumerable<(string Carrier, double Kw)> Converted =>
        balances.Select(balance => (balance.Key, balance.Value.ConvertedKw));

    private void Set(Converter converter, double kw)
    {
        foreach (string carrier in converter.CarrierNames)
        {
            balances[carrier].ConvertedKw +=
                ConverterCheck.Supplied(converter, carrier, kw)
                - ConverterCheck.Supplied(converter, carrier, PowersKw.GetValueOrDefault(converter.Name));
        }

        PowersKw[converter.Name] = kw;
    }

    /// <summary>The harm is piecewise linear in the power, so its least is at one of these corners.</summary>
    private IEnumerable<double> Candidates(Converter converter, double plannedKw) =>
        from range in Ranges(converter)
        let way = range.Least < 0 ? -1 : 1
        from kw in converter
            .CarrierNames.SelectMany(carrier =>
                balances[carrier].Corners.Select(need => way * need / ConverterCheck.Supplied(converter, carrier, way))
            )
            .Concat([plannedKw, range.Least, range.Most])
        select Math.Clamp(kw, range.Least, range.Most);

    /// <summary>The powers that it may have in the way that it last ran, and then in the other.</summary>
    private IEnumerable<(double Least, double Most)> Ranges(Converter converter)
    {
        Generator unit = converter.Unit;
        (double least, double most) = unit.PowerRange(commitment.Step.StepMinutes);
        yield return converter.WasReversed ? (-most, -least) : (least, most);
        if (unit is { Initial: { On: true, PKw: { } before }, RampKwPerMinute: { } ramp })
        {
            most = Math.Min(most, (ramp * commitment.Step.StepMinutes) - Math.Clamp(before, unit.PMinKw, unit.PMaxKw));
        }

        if (converter.Reversible && least <= most)
        {
            yield return converter.WasReversed ? (least, most) : (-most, -least);
        }
    }

    private double Harm(Converter converter, string carrier, double kw, double surplusHarm, bool isDark)
    {
        double suppliedKw = ConverterCheck.Supplied(converter, carrier, kw);
        double[] needs = [.. balances[carrier].Corners];
        return (commitment.Step.Spill.Contains(carrier) ? 0 : surplusHarm * Math.Max(0, suppliedKw - needs[0]))
            + Lacks.Select((lack, index) => lack.Harm * Math.Max(0, needs[index + 1] - suppliedKw)).Sum()
            + (isDark && carrier == Carriers.Electricity ? 2 * Lacks[^1].Harm * Math.Max(0, suppliedKw) : 0);
    }

    /// <summary>What one carrier's own devices can inject: their least, and their most short of each lack.</summary>
    private sealed class Balance(IEnumerable<PowerOffer> offers)
    {
        private readonly double[] injectionsKw =
        [
            offers.Sum(offer => offer.Kw),
            .. Lacks.Select(lack =>
                offers.Sum(offer =>
                    offer
                        .Bands.Where(band => band.Place.Rank < lack.From)
                        .Select(band => band.ToKw)
                        .Append(offer.Kw)
                        .Max()
                )
            ),
        ];

        public double ConvertedKw { get; set; }

        /// <summary>The further supply that would balance the carrier at each of those injections.</summary>
        public IEnumerable<double> Corners => injectionsKw.Select(kw => -kw - ConvertedKw);
    }
}
