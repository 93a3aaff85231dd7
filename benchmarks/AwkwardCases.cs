using System.Collections.Immutable;

namespace MicrogridEngine.Benchmarks;

/// <summary>Cases of the kinds that suit a decomposition by step least. The same seed gives the same cases.</summary>
internal static class AwkwardCases
{
    private const int OfEachKind = 10;

    public static IEnumerable<(string Kind, MicrogridCase Site)> Generate(int seed)
    {
        MicrogridCase[] sites =
        [
            BundledExamples.Load("small"),
            BundledExamples.Load("medium"),
            BundledExamples.Load("large"),
        ];
        (string Kind, Func<SplitMix, int, MicrogridCase> Make)[] kinds =
        [
            ("many units", (random, _) => OneBus(random, kinds: 50 + Below(random, 51), copies: 1)),
            ("long horizons", (random, index) =>
                Cut(sites[index % 2], random, 24 + (12 * Below(random, index % 2 == 0 ? 7 : 3)))
            ),
            ("tight voltages", (random, index) =>
                Tightened(Cut(sites[1 + (index % 2)], random, 12), random.Between(0.008, 0.018, 4))
            ),
            ("identical units", (random, _) =>
                OneBus(random, kinds: 1 + Below(random, 3), copies: 5 + Below(random, 8))
            ),
        ];
        return kinds.SelectMany(
            (kind, number) =>
                Enumerable
                    .Range(0, OfEachKind)
                    .Select(index =>
                        (
                            kind.Kind,
                            kind.Make(new((ulong)((((seed * kinds.Length) + number) * OfEachKind) + index)), index) with
                            {
                                Name = $"{kind.Kind.Split(' ')[0]}-{index}",
                            }
                        )
                    )
        );
    }

    private static int Below(SplitMix random, int count) => (int)(count * random.Uniform());

    private static MicrogridCase Cut(MicrogridCase site, SplitMix random, int steps) =>
        new CaseTimeline(site, null).Window(Below(random, 100_000), steps);

    private static MicrogridCase Tightened(MicrogridCase site, double band) =>
        site with
        {
            Network = site.Network! with { VMinPu = 1 - band, VMaxPu = 1 + band },
        };

    /// <summary>An island of diesels, a battery and some wind, whose load swings about half of their power.</summary>
    private static MicrogridCase OneBus(SplitMix random, int kinds, int copies)
    {
        int steps = 12 * (1 + Below(random, 2));
        ImmutableArray<Generator> units =
        [
            .. Enumerable
                .Range(0, kinds)
                .Select(_ => Diesel(random))
                .SelectMany(unit => Enumerable.Repeat(unit, copies))
                .Select(
                    (unit, index) =>
                        unit with
                        {
                            Name = $"diesel{index + 1}",
                            Initial = new() { On = random.Uniform() < 0.5 },
                        }
                ),
        ];
        double capacity = units.Sum(unit => unit.PMaxKw);
        return new()
        {
            StepMinutes = 15,
            HorizonSteps = steps,
            Generators = units,
            Storage =
            [
                new()
                {
                    Name = "battery",
                    ChargeKw = capacity / 20,
                    DischargeKw = capacity / 20,
                    EMaxKwh = capacity / 10,
                    EInitialKwh = capacity / 20,
                    ChargeEfficiency = 0.95,
                    DischargeEfficiency = 0.95,
                },
            ],
            Renewables = [new() { Name = "wind", PKw = Swinging(0.1, 0.04) }],
            Loads =
            [
                new() { Name = "town", PKw = Swinging(0.5, 0.1) },
                new()
                {
                    Name = "works",
                    PKw = Swinging(0.1, 0.02),
                    Kind = LoadKind.Interruptible,
                },
            ],
        };

        StepValue Swinging(double mean, double swing) =>
            Array.ConvertAll(random.Autoregressive(steps, memory: 8), shock =>
                Math.Round(capacity * (mean + (swing * Math.Clamp(shock, -2, 2))), 1)
            );
    }

    private static Generator Diesel(SplitMix random)
    {
        double kw = 10 * random.Between(5, 60, 0);
        return new()
        {
            Name = "diesel",
            PMinKw = kw * random.Between(0.25, 0.5, 2),
            PMaxKw = kw,
            CostPerKwh = random.Between(0.2, 0.32, 4),
            CostPerHour = kw * random.Between(0.03, 0.07, 3),
            StartCost = kw * random.Between(0, 0.04, 3),
            MinUpMinutes = 15 * random.Between(1, 5, 0),
            MinDownMinutes = 15 * random.Between(1, 4, 0),
            RampKwPerMinute = random.Uniform() < 0.3 ? kw / 30 : null,
        };
    }
}
